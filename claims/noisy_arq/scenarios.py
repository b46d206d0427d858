def designs(statement, **options):
    from verifier.arq import scenarios
    return scenarios.designs(statement, **options)

def matched_short_designs():
    pass
