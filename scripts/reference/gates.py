"""The 8-bit exact designs, gate by gate, sharing no code with dspbench.

It prints the gate counts and toggles that src/multiplier/families/tests/exact_designs.rs expects.
"""

from collections.abc import Callable
from itertools import combinations, product

N = 8
Gate = Callable[..., int]
Row = list[int]


class Circuit:
    """Nets 0 and 1 are the constants, and the next 2 N the operands."""

    def __init__(self) -> None:
        self.x, self.y = list(range(2, 2 + N)), list(range(2 + N, 2 + 2 * N))
        self.gates: dict[int, tuple[Gate, tuple[int, ...]]] = {}

    def gate(self, function: Gate, *inputs: int) -> int:
        """Adds no gate where constant inputs make it a constant or a wire."""
        cases = list(product(*([net] if net < 2 else [0, 1] for net in inputs)))
        for pin, net in enumerate([0, 1, *inputs]):
            if all(function(*case) & 1 == (0, 1, *case)[pin] for case in cases):
                return net
        net = 2 + 2 * N + len(self.gates)
        self.gates[net] = function, inputs
        return net

    def xor(self, *inputs: int) -> int:
        return self.gate(lambda a, b: a ^ b, *inputs)

    def both(self, *inputs: int) -> int:
        return self.gate(lambda a, b: a & b, *inputs)

    def nand(self, *inputs: int) -> int:
        return self.gate(lambda a, b: ~(a & b), *inputs)

    def and_not(self, *inputs: int) -> int:
        return self.gate(lambda a, b: a & ~b, *inputs)

    def xnor(self, *inputs: int) -> int:
        return self.gate(lambda a, b: ~(a ^ b), *inputs)

    def ao21(self, *inputs: int) -> int:
        return self.gate(lambda a, b, c: a & b | c, *inputs)

    def ao22(self, *inputs: int) -> int:
        return self.gate(lambda a, b, c, d: a & b | c & d, *inputs)

    def mux(self, *inputs: int) -> int:
        return self.gate(lambda s, a, b: a if s else b, *inputs)

    def three_to_two(self, *rows: Row) -> list[Row]:
        sums, carries = [], [0]
        for a, b, c in zip(*rows, strict=True):
            odd = self.xor(a, b)
            sums.append(self.xor(odd, c))
            carries.append(self.ao21(odd, c, self.both(a, b)))
        return [sums, carries[:-1]]

    def four_to_two(self, *rows: Row) -> list[Row]:
        sums, carries, side = [], [0], 0
        for a, b, c, d in zip(*rows, strict=True):
            odd = self.xor(self.xor(a, b), self.xor(c, d))
            sums.append(self.xor(odd, side))
            carries.append(self.mux(odd, side, self.ao22(a, b, c, d)))
            side = self.gate(lambda a, b, c, d: (a | b) & (c | d), a, b, c, d)
        return [sums, carries[:-1]]

    def chain(self, rows: list[Row]) -> list[Row]:
        return rows if len(rows) < 3 else self.chain(self.three_to_two(*rows[:3]) + rows[3:])

    def wallace(self, rows: list[Row]) -> list[Row]:
        if len(rows) < 3:
            return rows
        groups = [rows[i : i + 3] for i in range(0, len(rows), 3)]
        return self.wallace([row for group in groups for row in self.chain(group)])

    def kogge_stone(self, a: Row, b: Row, *, carry: int = 0) -> Row:
        odd = list(map(self.xor, a, b))
        p, g = odd, list(map(self.both, a, b))
        g[0] = self.ao21(p[0], carry, g[0])
        for span in (1, 2, 4, 8):
            g = g[:span] + list(map(self.ao21, p[span:], g, g[span:]))
            p = p[:span] + list(map(self.both, p[span:], p))
        return list(map(self.xor, odd, [carry, *g]))

    def live(self, outputs: Row) -> list[int]:
        needed = set(outputs)
        for net in reversed(self.gates):
            needed.update(self.gates[net][1] if net in needed else ())
        return [net for net in self.gates if net in needed]

    def toggles(self, live: list[int], pairs: list[tuple[int, int]], timed: bool) -> list[int]:
        """For each pair in turn, after 0 x 0. If `timed`, each gate takes one step."""
        values = dict.fromkeys([*self.x, *self.y, *live], 0) | {0: 0, 1: 1}
        counts = []
        for x, y in [(0, 0), *pairs]:
            for i in range(N):
                values[self.x[i]], values[self.y[i]] = x >> i & 1, y >> i & 1
            count, before = 0, None
            while before != values:
                before = dict(values)
                for net in live:
                    function, inputs = self.gates[net]
                    values[net] = function(*map((before if timed else values).get, inputs)) & 1
                    count += values[net] != before[net]
            counts.append(count)
        return counts[1:]


def placed(start: int, bits: Row) -> Row:
    return ([0] * start + bits + [0] * 2 * N)[: 2 * N]


def and_rows(c: Circuit) -> list[Row]:
    return [placed(j, [c.both(x, y) for x in c.x]) for j, y in enumerate(c.y)]


def decomp(c: Circuit, tree: bool) -> Row:
    a = [c.gate(lambda x, y: ~(x | y), x, y) for x, y in zip(c.x, c.y, strict=True)]
    b, d = list(map(c.both, c.x, c.y)), list(map(c.and_not, c.x, c.y))
    e = list(map(c.and_not, c.y, c.x))
    plus: list[Row] = [[] for _ in range(2 * N)]
    minus = [[b[0]], *([c.ao21(a[i], b[0], c.mux(a[0], b[i - 1], b[i]))] for i in range(1, N))]
    minus += [[c.both(a[0], b[-1])], *([] for _ in range(N - 1))]
    for j in range(N):
        plus[N + j].append(b[j])
        for i in range(j + 1, N):
            plus[i + j].append(c.ao22(e[i], d[j], d[i], e[j]))
            minus[i + j] += [c.ao22(a[i], b[j], b[i], a[j])] if j else []
    halves = []
    for half in (plus, minus):
        rows = [[(bits + [0] * N)[k] for bits in half] for k in reversed(range(N // 2))]
        halves.append(c.four_to_two(*rows) if tree else c.chain(rows))
    inverted = [[c.gate(lambda x: ~x, net) for net in row] for row in halves[1]]
    sums, carries = c.four_to_two(*halves[0], *inverted)
    return c.kogge_stone(sums, [1, *carries[1:]], carry=1)


def booth_digits(c: Circuit) -> list[tuple[int, int, int]]:
    """For each digit of x: whether its size is 1, whether it is 2, and whether it is negative."""
    x, digits = [0, *c.x], []
    for low, middle, top in (x[i : i + 3] for i in range(0, N, 2)):
        one = c.xor(middle, low)
        digits.append(
            (one, c.and_not(c.xor(top, middle), one), c.and_not(top, c.both(middle, low)))
        )
    return digits


def booth4(c: Circuit) -> Row:
    constant = -sum(1 << N + k for k in range(0, N, 2))
    rows = [[constant >> i & 1 for i in range(2 * N)]]
    for k, (one, two, negative) in enumerate(booth_digits(c)):
        *bits, top = (
            c.ao22(one, y, two, z) for y, z in zip([*c.y, c.y[-1]], [0, *c.y], strict=True)
        )
        rows.append(placed(2 * k, [c.xor(net, negative) for net in bits] + [c.xnor(top, negative)]))
        rows[0][2 * k] = negative
    return c.kogge_stone(*c.wallace(rows))


def mixed_rb(c: Circuit) -> Row:
    """A row is its first place, and a sign and a magnitude for each place."""
    Signed = tuple[int, Row, Row]

    def add(first: Signed, second: Signed) -> Signed:
        start, none_negative, carry = second[0], 1, 0
        signs, sizes = first[1][:start], first[2][:start]
        for sa, ma, sb, mb in list(zip(*first[1:], *second[1:], strict=True))[start:]:
            odd = c.xor(ma, mb)
            signs.append(c.xnor(odd, none_negative))
            sizes.append(c.xor(signs[-1], carry))
            carry = c.mux(odd, none_negative, c.both(ma, c.nand(sa, sb)) if mb else 0)
            none_negative = c.gate(lambda a, b, c, d: ~(a & b | c & d), sa, ma, sb, mb)
        return first[0], signs, sizes

    s = c.y[-1]
    m = [c.xor(y, s) for y in c.y[:-1]]
    rows: list[Signed] = [(0, [0] * 2 * N, [0] * 2 * N)]
    for k, (one, two, negative) in enumerate(booth_digits(c)):
        sign = c.xor(negative, s)
        sizes = [c.ao22(one, y, two, z) for y, z in zip([*m, 0], [0, *m], strict=True)]
        rows.append((2 * k, placed(2 * k, [sign] * N), placed(2 * k, sizes)))
        rows[0][1][2 * k : 2 * k + 2] = sign, sign
        rows[0][2][2 * k : 2 * k + 2] = c.both(s, one), c.both(s, two)
    _, signs, sizes = add(add(add(rows[0], rows[1]), add(rows[2], rows[3])), rows[4])
    return c.kogge_stone(
        list(map(c.and_not, sizes, signs)), list(map(c.nand, sizes, signs)), carry=1
    )


def tree_opt(c: Circuit, search: bool) -> Row:
    Pins = dict[tuple[int, int], tuple[int, ...]]

    def build(c: Circuit, chosen: Pins) -> tuple[float, Pins, list[Row]]:
        """The estimated activity, each column's ranks at the carry pins, and the last columns."""
        columns = [
            [(c.both(c.x[w - j], c.y[j]), 0.25) for j in range(N) if 0 <= w - j < N]
            for w in range(2 * N)
        ]
        chances, used = [], {}
        for limit in (6, 4, 3, 2):
            lowest_pair = next(w for w, bits in enumerate(columns) if len(bits) == 2)
            carries: list[tuple[int, float]] = []
            for w, bits in enumerate(columns):
                bits, full = (
                    sorted(bits, key=lambda x: round(x[1] * (2 - 2 * x[1]), 9)),
                    len(bits) // 3,
                )
                pins = used[limit, w] = chosen.get((limit, w), tuple(range(2, 3 * full, 3)))
                others = [x for rank, x in enumerate(bits) if rank not in pins]
                sums, new = [], []
                for rank in pins:
                    (a, pa), (b, pb), (d, pd) = others.pop(0), others.pop(0), bits[rank]
                    odd, po = c.xor(a, b), pa + pb - 2 * pa * pb
                    sums.append((c.xor(odd, d), po + pd - 2 * po * pd))
                    new.append((c.nand(c.nand(a, b), c.nand(odd, d)), pa * pb + po * pd))
                    chances += [po, pa * pb, po * pd]
                is_high = len(bits) - 2 * full + len(carries) > limit
                if len(others) == 2 and (w == lowest_pair or is_high):
                    (a, pa), (b, pb), others = others[0], others[1], []
                    sums.append((c.xor(a, b), pa + pb - 2 * pa * pb))
                    new.append((c.both(a, b), pa * pb))
                chances += [p for _, p in sums + new]
                columns[w], carries = carries + sums + others, new
        return sum(2 * p * (1 - p) for p in chances), used, [[x[0] for x in b] for b in columns]

    best, chosen, _ = build(Circuit(), {})
    for place, sorted_pins in chosen.items() if search else []:
        for pins in combinations(range(3 * len(sorted_pins)), len(sorted_pins)):
            if all(rank >= 3 * k + 2 for k, rank in enumerate(pins)):
                estimate = build(Circuit(), chosen | {place: pins})[0]
                if estimate < best - 1e-9:
                    best, chosen = estimate, chosen | {place: pins}
    columns = build(c, chosen)[2]
    first, second = ([(bits + [0, 0])[k] for bits in columns] for k in (0, 1))
    return c.kogge_stone(first, second)


def main() -> None:
    unsigned, signed = [(55, 69), (255, 255), (170, 85)], [(55, -69), (-128, -128), (-3, 5)]
    designs: list[tuple[str, Callable[[Circuit], Row], list[tuple[int, int]]]] = [
        ("decomp:topo=array", lambda c: decomp(c, tree=False), unsigned),
        ("decomp:topo=tree", lambda c: decomp(c, tree=True), unsigned),
        ("array", lambda c: c.kogge_stone(*c.chain(and_rows(c))), unsigned),
        ("wallace", lambda c: c.kogge_stone(*c.wallace(and_rows(c))), unsigned),
        ("mixed-rb", mixed_rb, signed),
        ("booth4", booth4, signed),
        ("tree-opt:order=sort", lambda c: tree_opt(c, search=False), unsigned),
        ("tree-opt", lambda c: tree_opt(c, search=True), unsigned),
    ]
    for spec, build, pairs in designs:
        circuit = Circuit()
        live = circuit.live(build(circuit))
        print(spec, len(live), *(circuit.toggles(live, pairs, timed) for timed in (False, True)))


if __name__ == "__main__":
    main()
