"""The paper's main results, tried under asymmetric feedback and correlated fading."""
