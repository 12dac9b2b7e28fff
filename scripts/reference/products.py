"""Each multiplier written plainly from its definition, sharing no code with dspbench.

Both follow the same reading of each paper, so this catches slips in code but not in reading.

Usage: python3 scripts/reference/products.py > tests/fixtures/products.csv
"""

import csv
import random
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import floor

Model = Callable[[int, int], int]


def bit(x: int, i: int) -> int:
    return x >> i & 1 if i >= 0 else 0


def cut(x: int, columns: int) -> int:
    return x >> columns << columns


def rounded(x: int, columns: int) -> int:
    return cut(x + (1 << columns >> 1), columns)


def lead(x: int) -> int:
    """The value of the leading one."""
    return 1 << x.bit_length() >> 1


# Arrays of AND terms


def columns_from(n: int, first: int, a: int, b: int) -> int:
    terms = ((i, j) for i in range(n) for j in range(n) if i + j >= first)
    return sum(bit(a, i) * bit(b, j) << i + j for i, j in terms)


def column(c: int, a: int, b: int) -> int:
    return sum(bit(a, c - j) * bit(b, j) for j in range(c + 1))


def baugh_wooley(n: int, first: int, a: int, b: int) -> int:
    terms = ((i, j) for i in range(n) for j in range(n) if i + j >= first)
    bits = (((bit(a, i) & bit(b, j)) ^ (i == n - 1) ^ (j == n - 1)) << i + j for i, j in terms)
    return sum(bits) + (1 << n) - (1 << 2 * n - 1)


def largest_loss(t: int) -> int:
    return sum(c + 1 << c for c in range(t))


def cct(n: int, k: int, a: int, b: int) -> int:
    t = n - k
    constant = rounded(largest_loss(t) + 2 * ((1 << n) - (1 << t)), t + 2) >> 2
    return cut(a * b - sum(column(c, a, b) << c for c in range(t)) + constant, n)


def vct(n: int, k: int, a: int, b: int) -> int:
    t = n - k
    ones = sum(1 << c for c in range(t, n - 1))
    return cut(columns_from(n, t, a, b) + (column(t - 1, a, b) << t) + ones, n)


def recct(n: int, k: int, a: int, b: int) -> int:
    t = n - k
    loss = sum((bit(b, j) << i + j) / 2 for i in range(t) for j in range(t - i))
    # A product bit is set half the time, from the coefficient's lowest one upwards.
    loss += sum(1 << c - 1 for c in range(t, n) if b % (2 << c))
    return cut(columns_from(n, t, a, b) + rounded(floor(loss), t), n)


def walters(n: int, r: int, k: int, corr: int, a: int, b: int) -> int:
    constant = corr * rounded(largest_loss(r), r + 2) >> 2
    return (
        rounded(baugh_wooley(n, r, a, b) + constant, r + k)
        if k
        else (baugh_wooley(n, r, a, b) + constant)
    )


def reconfig(n: int, mode: int, a: int, b: int) -> int:
    lane = [n, n // 2, n // 2, n // 4][mode - 1]
    a, b = a >> n - lane, b >> n - lane
    fixed = cut(
        baugh_wooley(lane, lane - 1, a, b) + (max(column(lane - 2, a, b), 1) << lane - 1), lane
    )
    return (fixed if mode <= 2 else a * b) << 2 * (n - lane)


def ternary(w: int, k: int, a: int, b: int) -> int:
    def trits(x: int) -> list[int]:
        return [(x + 1) % 3 - 1, *trits((x + 1) // 3)] if x else []

    terms = ((i + j, x * y) for i, x in enumerate(trits(a)) for j, y in enumerate(trits(b)))
    total = sum(term * 3**place for place, term in terms if place >= w - k)
    return int(round(Fraction(total, 3**w)) * 3**w)


def kulkarni(n: int, a: int, b: int) -> int:
    places = range(0, n, 2)
    return sum(min((a >> i & 3) * (b >> j & 3), 7) << i + j for i in places for j in places)


def awtm(mode: int, a: int, b: int) -> int:
    """At 16 bits."""

    def block(w: int, u: int, v: int) -> int:
        c = [bit(v, i) & bit(u, w - 1 - i) for i in range(w)]
        carry = max(c) if w > 4 else c[0] & c[1] | c[2] | c[3]
        low = 1 << w // 2
        return columns_from(w, w, u, v) + (carry << w) + (1 << w) - low + u * v % low

    (ah, al), (bh, bl) = divmod(a, 256), divmod(b, 256)
    total = (block(8, ah, bl) + block(8, al, bh) << 8) + block(8, al, bl)
    for order, (i, j) in enumerate([(4, 4), (4, 0), (0, 4), (0, 0)]):
        u, v = ah >> i & 15, bh >> j & 15
        total += (u * v if order < mode else block(4, u, v)) << 16 + i + j
    return total


# Momeni's 8x8 tree: each cell's column and inputs, x4 first. "pji" is b_j a_i; "s" and "c" are
# the sum and carry of the first stage's first cell in a column, and "S" and "C" its second's.
TREE = """4 p04 p13; 5 p05 p14 p23 p32; 6 p06 p15 p24 p33; 6 p42 p51; 7 p07 p16 p25 p34;
7 p43 p52 p61 p70; 8 p17 p26 p35 p44; 8 p53 p62 p71; 9 p27 p36 p45 p54; 9 p63 p72;
10 p37 p46 p55 p64; 11 p47 p56 / 2 p02 p11; 3 p03 p12 p21 p30; 4 s4 p22 p31 p40; 5 s5 c4 p41 p50;
6 s6 c5 S6 p60; 7 s7 c6 S7 C6; 8 s8 c7 S8 C7; 9 s9 c8 S9 C8; 10 s10 c9 C9 p73; 11 s11 c10 p65 p74;
12 c11 p57 p66 p75; 13 p67 p76"""


def dadda42(table: str, cols: int, a: int, b: int) -> int:
    """The exact product, plus what each approximate cell miscounts."""
    nets = {f"p{j}{i}": bit(b, j) & bit(a, i) for i in range(8) for j in range(8)}
    total = a * b
    for stage, cells in enumerate(TREE.split("/")):
        for place, *names in map(str.split, cells.split(";")):
            if int(place) < cols:
                bits = [nets[name] for name in names]
                index = int("".join(map(str, bits)), 2)
                count = int(table[index]) if len(bits) == 4 else sum(bits)
                total += count - sum(bits) << int(place)
                if stage == 0:
                    c, s = "CS" if f"s{place}" in nets else "cs"
                    nets[c + place], nets[s + place] = divmod(count, 2)
    return total


# Booth arrays


def digits(n: int, b: int) -> list[int]:
    return [bit(b, j - 1) + bit(b, j) - 2 * bit(b, j + 1) for j in range(0, n, 2)]


def rows(n: int, a: int, b: int) -> list[int]:
    """In ones' complement, each at its place."""
    return [d * a - (d < 0) << 2 * j for j, d in enumerate(digits(n, b))]


def booth_from(n: int, first: int, a: int, b: int) -> int:
    negations = [(d < 0) << 2 * j for j, d in enumerate(digits(n, b))]
    return sum(cut(x, first) for x in rows(n, a, b) + negations)


def row_ones(n: int, c: int, a: int, b: int) -> int:
    return sum(bit(row, c) for row in rows(n, a, b))


def non_zero(some: list[int]) -> int:
    return sum(d != 0 for d in some)


def biased(n: int, w: int, bias: int, a: int, b: int) -> int:
    """`w` columns below the result are built, and `bias` is added in the lowest."""
    return rounded(booth_from(n, n - w, a, b) + (bias << n - w), n)


def mlcp(n: int, w: int, a: int, b: int) -> int:
    return biased(n, w, max(non_zero(digits(n, b)[: n // 2 - w // 2]) - 1, 0) // 2, a, b)


def bscp(n: int, a: int, b: int) -> int:
    return biased(n, 1, max(non_zero(digits(n, b)) - (b >= 0), 0) // 2, a, b)


def scg(n: int, a: int, b: int) -> int:
    carry = bit(rows(n, a, b)[-1], n - 2) & (digits(n, b)[-1] < 0)
    return biased(n, 1, carry + max(non_zero(digits(n, b)) - 1, 0) // 2, a, b)


def bwatec(n: int, eff: int, a: int, b: int) -> int:
    a, b, last = cut(a, n - eff), cut(b, n - eff), eff // 2 - 1
    count, negative = non_zero(digits(n, b)[:last]), sum(d < 0 for d in digits(n, b)[last:])
    if eff < n:
        return biased(n, 1, count // 2 + negative, a, b)
    return biased(n, 1, (count + bit(rows(n, a, b)[-1], n - 2) + negative) // 2, a, b)


def selfcomp(n: int, t: int, a: int, b: int) -> int:
    constant = {8: 2, 10: 3, 12: 3, 14: 3, 16: 4}[t]
    return booth_from(n, t, a, b) + ((row_ones(n, t - 1, a, b) + constant) // 2 << t)


def faithful_booth(n: int, k: int, c: int, a: int, b: int) -> int:
    """By the loss that the commutative array is built to have."""
    x, y = digits(n, a), digits(n, b)
    loss = sum(x[i] * y[j] << 2 * (i + j) for i in range(k // 2) for j in range(k // 2 - i))
    return cut(a * b - loss + (c << k), n)


def r4abm(n: int, p: int, a: int, b: int) -> int:
    """With the second kind of cell."""
    total = 0
    for j, (d, row) in enumerate(zip(digits(n, b), rows(n, a, b), strict=True)):
        simple = min(max(p - 2 * j, 0), n)
        total += cut(row, 2 * j + simple) + ((a ^ -bit(b, 2 * j + 1)) % (1 << simple) << 2 * j)
        total += (d < 0 and 2 * j < n - 2) << 2 * j
    return total


def rad(k: int, a: int, b: int) -> int:
    low = b - rounded(b, k)
    allowed = [x << k - 4 for x in (8, 4, 2, 1, 0, -1, -2, -4, -8)]
    return a * (b - low + min(allowed, key=lambda x: abs(x - low)))


def abm(n: int, adder: str, t: int, a: int, b: int) -> int:
    top = 2 * (n // 4) - 1
    triple, carry = a & 1, 0
    for i in range(1, top + 1, 2):
        exact = (a >> i & 3) + (a >> i - 1 & 3) + carry
        cell = exact % 2 + 2 * bit(a, i + 1) + 4 * bit(a, i)
        if i == top:
            cell = {"ara8": cell, "ara8-2c": cell ^ (cell != exact), "ara8-2r": exact}[adder]
        triple, carry = triple + (cell % 4 << i), cell // 4
    triple += (a >> top + 2) + (a >> top + 1) + carry << top + 2
    total = 0
    for j in range(0, n, 3):
        d = bit(b, j - 1) + bit(b, j) + 2 * bit(b, j + 1) - 4 * bit(b, j + 2)
        multiple = triple if abs(d) == 3 else abs(d) * a
        total += cut((~multiple if d < 0 else multiple) << j, t) + cut((d < 0) << j, t)
    mean_loss = Fraction(7, 16) * len(range(0, t, 3))
    return total + (floor(mean_loss + Fraction(1, 2)) << t if t == n - 1 else 0)


# Segments and logarithms


def roba(a: int, b: int) -> int:
    x, y = (2 if v == 3 else lead(v + lead(v) // 2) for v in (a, b))
    return x * b + y * a - x * y


def leading(m: int, x: int) -> int:
    return cut(x, max(x.bit_length() - m, 0))


def drum(k: int, a: int, b: int) -> int:
    x, y = (leading(k, v) | lead(v) >> k - 1 for v in (a, b))
    return x * y


def ssm_signed(n: int, m: int, a: int, b: int) -> int:
    """With the fix."""
    x, y = (v if v >> m - 1 in (0, -1) else cut(v | v << 1 & 1 << n - m, n - m) for v in (a, b))
    return x * y


def segments(m: int, cuts: list[int], a: int, b: int) -> int:
    x, y = (cut(v, min(c for c in cuts if v >> m + c == 0)) for v in (a, b))
    return x * y


def etm(k: int, a: int, b: int) -> int:
    ones = max((lead((a | b) % (1 << k)) << k + 1) - 1, 0)
    return cut(a, k) * cut(b, k) + ones if (a | b) >> k else a * b


def iterlog(c: int, a: int, b: int) -> int:
    x, y = a, b
    for _ in range(c + 1):
        x, y = x - lead(x), y - lead(y)
    return a * b - x * y


def on_fractions(core: Callable[[Fraction, Fraction], Fraction]) -> Model:
    def model(a: int, b: int) -> int:
        if a * b == 0:
            return 0
        return floor(lead(a) * lead(b) * core(Fraction(a, lead(a)) - 1, Fraction(b, lead(b)) - 1))

    return model


def short(x: Fraction, bits: int, last: int = 0) -> Fraction:
    return Fraction(floor(x * 2**bits) | last, 2**bits)


def antilog(s: Fraction) -> Fraction:
    return (1 + s % 1) * (1 << floor(s))


def set_ones(m: int, x: Fraction, y: Fraction) -> Fraction:
    """The sum of two 15-bit fractions, with its low `m` bits set."""
    u, v = floor(x * 2**15), floor(y * 2**15)
    carry = bit(u & v, m - 1) << m
    return Fraction(cut(u, m) + cut(v, m) + carry + (1 << m) - 1, 2**15)


def mbm(a: int, b: int) -> int:
    """At 16 bits. The constant is left out where it would overflow."""
    corrected = on_fractions(lambda x, y: antilog(x + y) + Fraction(10, 128))(a, b)
    return corrected if corrected < 1 << 32 else on_fractions(lambda x, y: antilog(x + y))(a, b)


def signed_models(n: int) -> dict[str, Model]:
    k, c = {8: (4, 8), 16: (12, 8)}[n]
    return {
        "roba": lambda a, b: roba(abs(a), abs(b)) * (-1 if a * b < 0 else 1),
        "roba-as": lambda a, b: roba(max(a, ~a), max(b, ~b)) ^ -((a < 0) != (b < 0)),
        "booth-dt": partial(booth_from, n, n),
        "booth-pt": lambda a, b: rounded(a * b, n),
        "gpeb": partial(biased, n, 1, 3 * n // 16),
        **{f"mlcp:w={w}": partial(mlcp, n, w) for w in (1, 2, 3)},
        "bscp": partial(bscp, n),
        "scg": partial(scg, n),
        "song": lambda a, b: biased(n, 1, max(row_ones(n, n - 2, a, b), 1) - 1, a, b),
        **{f"bwatec:eff={eff}": partial(bwatec, n, eff) for eff in range(n // 2, n + 1, 2)},
        **{f"selfcomp:t={t}": partial(selfcomp, n, t) for t in range(8, n + 1, 4)},
        **{f"reconfig-bw:mode={mode}": partial(reconfig, n, mode) for mode in (1, 2, 3, 4)},
        **{
            f"walters:r={r},k={k},corr={corr}": partial(walters, n, r, k, corr)
            for r, k, corr in [(6, 0, 0), (6, 0, 1), (5, 3, 1), (n, 0, 1)]
        },
        "faithful-booth": partial(faithful_booth, n, k, c),
        "faithful-booth-nc": lambda a, b: cut(booth_from(n, k, a, b) + (c << k), n),
        "cct-signed": partial(cct, n - 1, 2),
        **{f"ternary:w={w},k={k}": partial(ternary, w, k) for w, k in [(5, 0), (5, 1), (6, 0)]},
        "pr:k=2,m=4": lambda a, b: rounded(a, 4) * rounded(b, 4),
        "ssm-s:m=6,fix=1" if n == 8 else "ssm-s:m=12,fix=1": partial(ssm_signed, n, n * 3 // 4),
        f"r4abm:kind=2,p={n - 2}": partial(r4abm, n, n - 2),
        f"rad:k={n // 2}": partial(rad, n // 2),
    }


def unsigned_models(n: int) -> dict[str, Model]:
    k, c = {8: (5, 4), 16: (12, 11)}[n]
    models: dict[str, Model] = {
        "roba-u": roba,
        "mitchell": on_fractions(lambda x, y: antilog(x + y)),
        "drum:k=6": partial(drum, 6),
        "dsm:m=8": lambda a, b: leading(8, a) * leading(8, b),
        "kulkarni": partial(kulkarni, n),
        "trunc": partial(columns_from, n, n),
        **{f"cct:k={k}": partial(cct, n, k) for k in (1, 2)},
        **{f"vct:k={k}": partial(vct, n, k) for k in (0, 1, 2)},
        **{f"recct:k={k}": partial(recct, n, k) for k in (1, 2)},
        "faithful-and": lambda a, b: cut(columns_from(n, k, a, b) + (c << k), n),
        "bam:h=2,v=6": lambda a, b: columns_from(n, 6, a, cut(b, 2)),
        "ppp:j=1,k=5": lambda a, b: a * (b & ~0b111110),
        f"etm:k={n // 2}": partial(etm, n // 2),
        "iterlog:c=1": partial(iterlog, 1),
        "mitchell-w:w=6": on_fractions(lambda x, y: antilog(short(x, 5) + short(y, 5))),
        "dralm:t=6": on_fractions(
            lambda x, y: antilog(short(x, 5, 1) + short(y, 5, 1) + Fraction(1, 32))
        ),
        "tosam:h=3,t=7": on_fractions(
            lambda x, y: 1 + short(x, 7) + short(y, 7) + short(x, 4, 1) * short(y, 4, 1)
        ),
    }
    if n == 8:
        return models | {
            "dadda42:cell=momeni,cols=8": partial(dadda42, "1111122312231333", 8),
            "dadda42:cell=strollo,cols=16": partial(dadda42, "0112122212232333", 16),
        }
    return models | {
        **{f"awtm:mode={mode}": partial(awtm, mode) for mode in (1, 2, 3, 4)},
        "ssm:m=8": partial(segments, 8, [0, 8]),
        "essm:m=10": partial(segments, 10, [0, 3, 6]),
        "alm:adder=soa,m=11": on_fractions(lambda x, y: antilog(set_ones(11, x, y))),
        "mbm:t=0": mbm,
    }


def radix_8_models(n: int) -> dict[str, Model]:
    return {
        f"abm2:adder={adder},t={t}" if t else f"abm1:adder={adder}": partial(abm, n, adder, t)
        for adder in ("ara8", "ara8-2c", "ara8-2r")
        for t in (0, n // 2 + 1, n - 1)
    }


def main() -> None:
    draw = random.Random(1)
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["spec", "bits", "a", "b", "product"])
    groups = [(n, signed_models(n), True) for n in (8, 16)]
    groups += [(n, unsigned_models(n), False) for n in (8, 16)]
    groups += [(n, radix_8_models(n), True) for n in (6, 11, 16, 32)]
    for n, models, signed in groups:
        low = -(1 << n - 1) if signed else 0
        high = low + (1 << n) - 1
        for spec, model in models.items():
            drawn = [low + floor(draw.random() * (1 << n)) for _ in range(7)]
            pairs = [(0, 0), (0, drawn[0]), (3, 3), (low or high, low or high), (high, low or 1)]
            for a, b in pairs + list(zip(drawn[1:4], drawn[4:], strict=True)):
                out.writerow([spec, n, a, b, model(a, b)])


if __name__ == "__main__":
    main()
