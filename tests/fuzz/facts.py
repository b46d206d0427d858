"""Known truths, one a line, from which the generator builds its statements.

A line is `ranges ; statement ; contacts`, and may end with `; a further hypothesis`. The variables u, v and w
are real, and n and m are integers. A contact is a point where the sides are equal. `{shown := value}` is a
term that the verifier sees as `shown`, and the oracle as its closed form.
"""

import re
from typing import NamedTuple

INEQUALITIES = """
u ; 1 + u <= exp(u) ; 0
u ; e*u <= exp(u) ; 1
u[0,) ; 1 + u + u**2/2 <= exp(u) ; 0
u(,0] ; exp(u) <= 1 + u + u**2/2 ; 0
u(,1) ; exp(u) <= 1/(1 - u) ; 0
u(-1,) ; log1p(u) <= u ; 0
u(-1,) ; u/(1 + u) <= log(1 + u) ; 0
u[0,) ; 2*u/(2 + u) <= log(1 + u) ; 0
u(0,) ; log(u) <= u/e ; e
u(0,) ; -1/e <= u*log(u) ; 1/e
u(0,) ; exp(-1/e) <= u**u ; 1/e
u[1,) ; log(u) <= (u - 1)/sqrt(u) ; 1
u[1,2] ; u - 1 <= log2(u) ; 1 | 2
u[1,10] ; (u - 1)/9 <= log10(u) ; 1 | 10
u[0,1] ; expm1(u) <= (e - 1)*u ; 0 | 1
u[0,) ; sin(u) <= u ; 0
u[0,) ; u - u**3/6 <= sin(u) ; 0
u[0,pi/2] ; 2*u/pi <= sin(u) ; 0 | pi/2
u ; 1 - u**2/2 <= cos(u) ; 0
u ; sin(u) + cos(u) <= sqrt(2) ; pi/4
u ; abs(sin(u)) <= abs(u) ; 0
u[0,pi/2) ; u <= tan(u) ; 0
u(0,pi/2] ; cot(u) <= 1/u ;
u(-pi/2,pi/2) ; 1 <= sec(u) ; 0
u(0,pi) ; 1 <= csc(u) ; pi/2
u[0,) ; atan(u) <= u ; 0
u[0,) ; u/(1 + u**2) <= atan(u) ; 0
u ; atan(u) < pi/2 ;
u[0,1] ; u <= asin(u) ; 0
u[-1,1] ; 0 <= acos(u) ; 1
u[0,) ; u <= sinh(u) ; 0
u[0,) ; asinh(u) <= u ; 0
u[1,) ; log(u) <= acosh(u) ; 1
u[0,1) ; u <= atanh(u) ; 0
u ; 1 + u**2/2 <= cosh(u) ; 0
u ; cosh(u) <= exp(u**2/2) ; 0
u ; sech(u) <= 1 ; 0
u[0,) ; tanh(u) <= u ; 0
u ; tanh(u) < 1 ;
u(0,) ; 1 < coth(u) ;
u[0,) ; sqrt(u) <= (1 + u)/2 ; 1
u[0,1] ; u <= u**(1/3) ; 0 | 1
u(0,) ; 2 <= u + 1/u ; 1
u ; u*(1 - u) <= 1/4 ; 1/2
u ; 0 <= u**4 - 4*u**2 + 4 ; sqrt(2) | -sqrt(2)
u[0,) ; erf(u) <= 2*u/sqrt(pi) ; 0
u[0,) ; erfc(u) <= exp(-u**2) ; 0
u[0,) ; Q(u) <= exp(-u**2/2)/2 ; 0
u(0,) ; Q(u) < exp(-u**2/2)/(u*sqrt(2*pi)) ;
u[1,2] ; gamma(u) <= 1 ; 1 | 2
u(0,) ; 0.8856 < gamma(u) ;
u(-1,0) ; gamma(u) < -3.5 ;
u ; 1 <= besseli0(u) ; 0
u ; besseli0(u) <= cosh(u) ; 0
u[0,) ; lowergamma(2, u) <= u**2/2 ; 0
u[0,) ; uppergamma(3, u) <= 2 ; 0
u ; floor(u) <= u ; 0 | -3
u ; u - 1 < floor(u) ;
u ; u <= ceil(u) ; 2
u ; 2*floor(u) <= floor(2*u) ; 1/3
u ; 0 <= If(u > 0, u*exp(-u), u**2) ; 0
u v ; 2*u*v <= u**2 + v**2 ; 1, 1
u v ; abs(u + v) <= abs(u) + abs(v) ; 1, 2
u v ; min(u, v) <= (u + v)/2 ; 3, 3
u v ; exp((u + v)/2) <= (exp(u) + exp(v))/2 ; 1, 1
u v ; max(u, v) < log(exp(u) + exp(v)) ;
u v ; floor(u) + floor(v) <= floor(u + v) ; 1, 1/2
u[0,) v[0,) ; sqrt(u*v) <= (u + v)/2 ; 2, 2
u[0,) v[0,) ; sqrt(u + v) <= sqrt(u) + sqrt(v) ; 0, 2
u[0,) v[0,) ; log(1 + u + v) <= log(1 + u) + log(1 + v) ; 0, 1
u(0,) v(0,) ; u - v <= u*log(u/v) ; 2, 2
u[0,1] v[0,1] ; u + v - 1 <= u*v ; 1, 1/2
u[0,) v[0,1] ; (1 + u)**v <= 1 + u*v ; 2, 1
u[1,) v[0,) ; 1 <= u**v ; 1, 2 | 3, 0
u v ; atan(u) <= atan(v) ; 1, 1 ; u <= v
u v ; Q(v) <= Q(u) ; 1, 1 ; u <= v
u(0,) v ; 1/v <= 1/u ; 1, 1 ; u <= v
u[0,pi] v[0,pi] ; cos(v) <= cos(u) ; 1, 1 ; u <= v
u v ; u + v <= sqrt(2) ; sqrt(1/2), sqrt(1/2) ; u**2 + v**2 <= 1
u v ; u*v <= 1/4 ; 1/2, 1/2 ; u + v == 1
u v[0,) ; v <= (1 + u)/2 ; 1, 1 ; v**2 == u
u v w ; u*v + v*w + w*u <= u**2 + v**2 + w**2 ; 1, 1, 1
u[0,) v[0,) w[0,) ; 3*u*v*w <= u**3 + v**3 + w**3 ; 2, 2, 2
u(0,) v(0,) w(0,) ; 3/2 <= u/(v + w) + v/(u + w) + w/(u + v) ; 1, 1, 1
"""

IDENTITIES = """
u ; sin(u)**2 + cos(u)**2 == 1 ; 1
u ; cosh(u)**2 - sinh(u)**2 == 1 ; 1
u ; sin(2*u) == 2*sin(u)*cos(u) ; 1
u ; sqrt(u**2) == abs(u) ; -1
u[0,) ; (u**2)**(1/2) == u ; 0
u[0,) ; sqrt(u)**2 == u ; 0
u(0,) ; exp(log(u)) == u ; 1
u(0,) ; log(u**2) == 2*log(u) ; 1
u(-pi/2,pi/2) ; atan(tan(u)) == u ; 1
u(0,) ; atan(u) + atan(1/u) == pi/2 ; 1
u(1,) ; (u**2 - 1)/(u - 1) == u + 1 ; 2
u ; erf(u) + erfc(u) == 1 ; 1
u ; Q(u) + Q(-u) == 1 ; 1
u ; 2*Q(u) == erfc(u/sqrt(2)) ; 1
u(0,) ; gamma(u + 1) == u*gamma(u) ; 1/2
u[0,) ; lowergamma(1, u) == 1 - exp(-u) ; 1
u[0,1) ; floor(u) == 0 ; 0
u(0,) ; 0**u == 0 ; 1
u v ; exp(u + v) == exp(u)*exp(v) ; 1, 2
u v ; max(u, v) + min(u, v) == u + v ; 1, 2
u(0,) v(0,) ; log(u*v) == log(u) + log(v) ; 1, 2
u[0,) v[0,) ; sqrt(u*v) == sqrt(u)*sqrt(v) ; 0, 2
u(0,) v[0,) ; lowergamma(u, v) + uppergamma(u, v) == gamma(u) ; 2, 1
u(0,) v w ; (u**v)**w == u**(v*w) ; 2, 2, 1/2
u(0,) v w ; u**v*u**w == u**(v + w) ; 2, 1, -1
"""

INTEGERS = """
n ; n <= n**2 ; 0 | 1
n ; 1 <= abs(2*n - 1) ; 0 | 1
n ; floor(n/2) + floor((n + 1)/2) == n ; 3
n ; (-1)**(2*n) == 1 ; -1
n ; sin(pi*n) == 0 ; 2
n[0,) ; n + 1 <= 2**n ; 0 | 1
n[4,) ; n**2 <= 2**n ; 4
n[1,) ; 2**(n - 1) <= factorial(n) ; 1 | 2
n[1,) ; (1 + 1/n)**n < e ;
n m ; n + 1 <= m ; 2, 3 ; n < m
n[0,) u[-1,) ; 1 + n*u <= (1 + u)**n ; 1, 2 | 5, 0
n[0,) u[0,1] ; u**(n + 1) <= u**n ; 3, 1
"""

SUMS = """
n[-1,) ; Sum(k, (k, 1, n)) == n*(n + 1)/2 ; 0
n[-1,) ; Sum(k**2, (k, 1, n)) == n*(n + 1)*(2*n + 1)/6 ; 2
n[0,) ; Sum(2*n - 1, (n, 1, n)) == n**2 ; 2
n[0,) ; Sum(1/(k*(k + 1)), (k, 1, n)) == n/(n + 1) ; 3
n[1,) ; Sum(1/k**2, (k, 1, n)) <= 2 - 1/n ; 1
n[0,) ; log(n + 1) <= Sum(1/k, (k, 1, n)) ; 0
n[1,) ; Sum(1/k, (k, 1, n)) <= 1 + log(n) ; 1
n[0,) ; Sum(1/sqrt(k), (k, 1, n)) <= 2*sqrt(n) ; 0
n[0,) ; Product(1 + 1/k, (k, 1, n)) == n + 1 ; 2
n[1,) ; Product(1 - 1/k**2, (k, 2, n)) == (n + 1)/(2*n) ; 2
n m ; Sum(1, (k, m, n)) == n - m + 1 ; 2, 3 ; m <= n + 1
n[0,) u(,1) ; Sum(u**k, (k, 0, n)) == (1 - u**(n + 1))/(1 - u) ; 2, 0
n u[0,1] ; Product(1 - u/k, (k, 1, n)) <= 1 ; 0, 1/2 | 3, 0
u[0,) ; Sum(u**k/factorial(k), (k, 0, 4)) <= exp(u) ; 0
"""

# Each of these becomes a comparison of the term with its value, so the closed form covers its whole domain.
VALUES = """
u ; {Integral(exp(-t), (t, 0, u)) := 1 - exp(-u)}
u ; {Integral(1/(1 + t**2), (t, 0, u)) := atan(u)}
u ; {Integral(abs(t), (t, 0, u)) := u*abs(u)/2}
u ; {Integral(u*cos(u), (u, 0, u)) := u*sin(u) + cos(u) - 1}
u ; {Integral(exp(-t**2), (t, 0, u)) := sqrt(pi)*erf(u)/2}
u(0,) ; {Integral(1/t, (t, 1, u)) := log(u)}
u(0,) ; {Integral(1/t**2, (t, 1, u)) := If(u > 0, 1 - 1/u, 1/0)}
u[0,) ; {Integral(1/sqrt(t), (t, 0, u)) := 2*sqrt(u)}
u(0,) ; {Integral(exp(-u*t), (t, 0, oo)) := If(u > 0, 1/u, 1/0)}
u(1,) ; {Integral(t**(-u), (t, 1, oo)) := If(u > 1, 1/(u - 1), 1/0)}
u(-1,) ; {Integral(t**u, (t, 0, 1)) := If(u > -1, 1/(u + 1), 1/0)}
u ; {Integral(exp(-t**2/2), (t, u, oo)) := sqrt(2*pi)*Q(u)}
u(0,) ; {Integral(1/(u + t**2), (t, -oo, oo)) := pi/sqrt(u)}
u(-1,1) ; {Sum(u**k, (k, 0, oo)) := If(abs(u) < 1, 1/(1 - u), 1/0)}
u(-1,1) ; {Sum(k*u**k, (k, 1, oo)) := If(abs(u) < 1, u/(1 - u)**2, 1/0)}
u[-1,1) ; {Sum(u**k/k, (k, 1, oo)) := If(u >= -1, -log(1 - u), 1/0)}
u ; {Sum(u**k/factorial(k), (k, 0, oo)) := exp(u)}
u ; {Sum(u/k**2, (k, 1, oo)) := u*pi**2/6}
n[1,) ; {Sum(1/(k*(k + 1)), (k, n, oo)) := If(n > 0, 1/n, 1/0)}
u[0,) ; {Root(t**2 - u, (t, 0, oo)) := sqrt(u)}
u[1,e**3] ; {Root(exp(t) - u, (t, 0, 3)) := If(1 <= u <= e**3, log(u), 1/0)}
u(1,9] ; {Root(t**2 - u, (t, -1, 3)) := If(1 < u <= 9 or u == 0, sqrt(u), 1/0)}
u ; {Pr(g < u, g, Law(gamma, 1)) := 1 - exp(-max(u, 0))}
u ; {Pr(g > u, g, Law(gamma, 2)) := (1 + 2*max(u, 0))*exp(-2*max(u, 0))}
u ; {Pr(log(1 + g) < u, g, Law(uniform)) := max(0, min(1, exp(u) - 1))}
u ; {Pr(abs(g - 1/2) <= u, g, Law(uniform)) := max(0, min(1, 2*u))}
u ; {Pr(g <= u, g, Discrete((0, 1/4), (1, 3/4))) := If(u < 0, 0, If(u < 1, 1/4, 1))}
u ; {Pr(g < u, g, Density(g, (g, 0, 2))) := max(0, min(u, 2))**2/4}
"""


class Range(NamedTuple):
    variable: str
    low: str  # empty if there is no bound
    high: str
    low_open: bool
    high_open: bool


class Fact(NamedTuple):
    family: str
    ranges: list
    statement: str
    contacts: list
    hypotheses: list


def _range(text):
    variable, opening, low, high, closing = re.fullmatch(r"(\w)(?:(.)(.*),(.*)(.))?", text).groups("")
    return Range(variable, low, high, opening == "(", closing == ")")


def _facts(family, table):
    for line in table.strip().splitlines():
        ranges, statement, *rest = (field.strip() for field in line.split(";"))
        ranges = [_range(text) for text in ranges.split()]
        places = [place.split(",") for place in rest[0].split("|")] if rest and rest[0] else []
        contacts = [{r.variable: x.strip() for r, x in zip(ranges, place, strict=True)} for place in places]
        yield Fact(family, ranges, statement, contacts, rest[1:])


_TABLES = {
    "inequality": INEQUALITIES,
    "identity": IDENTITIES,
    "integer": INTEGERS,
    "sum": SUMS,
    "value": VALUES,
}
FACTS = {family: list(_facts(family, table)) for family, table in _TABLES.items()}
