"""Scales for each token, on small models with random weights."""

import copy
import inspect
import pickle

import pytest
import torch
from torch import nn
from torch.nn import functional

import dspbench
from dspbench.torch import approximate, export, summary

pytestmark = pytest.mark.filterwarnings("error")

WIDTH, HEADS, WORDS = 16, 2, 40
TWICE = dspbench.Design(lambda a, b: 2 * a * b, bits=8, signed=True, name="twice")


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(1)


class Attention(nn.Module):
    def __init__(self, is_fused):
        super().__init__()
        self.is_fused, self.out = is_fused, nn.Linear(WIDTH, WIDTH)
        self.weight = nn.Parameter(torch.randn(WIDTH, 3 * WIDTH) / 4)

    def forward(self, x):
        q, k, v = (x @ self.weight).unflatten(2, (3, HEADS, -1)).permute(2, 0, 3, 1, 4)
        if self.is_fused:
            y = functional.scaled_dot_product_attention(q, k, v, is_causal=True)
        else:
            scores = torch.einsum("bhid,bhjd->bhij", q, k) / q.shape[-1] ** 0.5
            y = (scores + torch.full_like(scores, -torch.inf).triu(1)).softmax(-1) @ v
        return self.out(y.transpose(1, 2).flatten(2))


class Decoder(nn.Module):
    def __init__(self, is_fused=True):
        super().__init__()
        self.embedding, self.attention = nn.Embedding(WORDS, WIDTH), Attention(is_fused)
        self.head = nn.Linear(WIDTH, WORDS, bias=False)
        self.head.weight = self.embedding.weight

    def forward(self, *, input_ids, gain=1):
        x = self.embedding(input_ids)
        return {"logits": gain * self.head(x + self.attention(x))}


class Calling(nn.Module):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def forward(self, *arguments):
        return self.function(*arguments)


def error(found, expected):
    return float((found - expected).detach().norm() / expected.detach().norm())


@pytest.mark.parametrize("mode", [torch.enable_grad, torch.no_grad, torch.inference_mode])
@pytest.mark.parametrize(
    ("function", "shapes"),
    [
        (torch.matmul, [(2, 3, 5, 70), (70, 4)]),
        (torch.matmul, [(2, 1, 9, 7), (3, 7, 2)]),
        (lambda a, b: a.mT @ b.mT, [(2, 7, 5), (4, 7)]),
        (lambda a, b: torch.mm(a.data, b.data, out=torch.empty(0)), [(5, 7), (7, 4)]),
        (lambda a, b: a.double() @ b.double(), [(5, 7), (7,)]),
        (lambda a, b: a @ (a + b / 9), [(70,), (70,)]),
        (
            lambda a, b: torch.addmm(a[0, :4], a, b, beta=3, alpha=2) - 3 * a[0, :4],
            [(5, 7), (7, 4)],
        ),
        (lambda a, b: torch.zeros(2, 5, 4).baddbmm_(a, b), [(2, 5, 7), (2, 7, 4)]),
        (lambda a, b: torch.addbmm(torch.zeros(4), a, b), [(2, 5, 7), (2, 7, 4)]),
        (lambda a, b: torch.einsum("ijk,lkj->il", a, b), [(5, 3, 4), (6, 4, 3)]),
        (lambda a, b: torch._grouped_mm(a, b, torch.tensor([2, 2, 5]).int()), [(5, 8), (3, 8, 4)]),
        (functional.linear, [(2, 5, 7), (4, 7)]),
        (lambda a, b: functional.conv1d(a, b, None, 2, 3, 2, 2), [(3, 4, 17), (6, 2, 3)]),
        (lambda a, b: functional.conv2d(a, b, None, (2, 1), (1, 2)), [(3, 9, 8), (5, 3, 3, 2)]),
        (functional.conv3d, [(2, 3, 4, 5, 6), (4, 3, 2, 2, 3)]),
    ],
)
def test_every_way_to_write_a_product_gets_the_design(function, shapes, mode):
    a, b = (torch.randn(shape, requires_grad=True) for shape in shapes)
    with mode():
        found, expected = approximate(Calling(function), TWICE)(a, b), function(a, b)
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    assert error(found, 2 * expected) < 0.02


@pytest.mark.parametrize(
    ("bits", "signed", "most", "unit"), [(8, 1, 127, 1), (8, 0, 127, 2), (12, 0, 4095, 1)]
)
def test_a_layer_sums_products_of_operands_that_are_scaled_in_blocks(bits, signed, most, unit):
    layer, x = nn.Linear(70, 9), torch.randn(5, 70) * torch.logspace(-2, 2, 5)[:, None]
    design = dspbench.Design(lambda a, b: (a & ~2) * (b & ~4), bits=bits, signed=signed)

    def fed(lines, mask):
        parts = []
        for block in lines.detach().double().split(64, 1):
            scales = block.abs().amax(1, keepdim=True) / most
            codes = (block / scales).round().long() * unit
            codes = codes & mask if signed else codes.sign() * (codes.abs() & mask)
            parts.append(codes * scales / unit)
        return torch.cat(parts, 1)

    expected = (fed(x, ~2) @ fed(layer.weight, ~4).T).float() + layer.bias
    torch.testing.assert_close(approximate(layer, design)(x), expected, rtol=1e-5, atol=1e-5)


def test_weights_go_to_port_b_from_either_side():
    model, x = Calling(None), torch.randn(6, 5)
    model.weight = nn.Parameter(torch.randn(4, 6))
    ours = approximate(model, dspbench.Design(lambda a, b: a * (b & ~31), signed=True))
    ours.function = lambda x: ours.weight @ x
    from_left = ours(x)
    ours.function = lambda x: x.T @ ours.weight.T
    assert torch.equal(from_left, ours(x).T)


@pytest.mark.parametrize("is_fused", [False, True])
def test_a_decoder_stays_near_floats_and_no_token_feels_later_ones(is_fused):
    model, ids = Decoder(is_fused).eval(), torch.randint(WORDS, (3, 70))
    expected, errors = model(input_ids=ids)["logits"], []
    for spec in ("exact:bits=16", "exact", "mitchell"):
        ours = approximate(model, spec)
        found = ours(input_ids=ids)["logits"]
        errors.append(error(found, expected))
        with torch.inference_mode():
            assert error(ours(input_ids=ids[1:2, :20])["logits"], found[1:2, :20]) < 1e-5
    # Mitchell's products are 3.8 % too small on average.
    assert errors[0] < 1e-4 and errors[1] < 0.01 and 0.03 < errors[2] < 0.06
    assert torch.equal(model(input_ids=ids)["logits"], expected)


@pytest.mark.parametrize("is_fused", [False, True])
def test_the_summary_counts_every_product(is_fused):
    ours = approximate(Decoder(is_fused), {"attention": "mitchell", "attention.out": None})
    found, tokens = summary(ours, input_ids=torch.randint(WORDS, (3, 10))), 30
    macs = [tokens * WIDTH * n for n in (3 * WIDTH + 2 * 10, WIDTH, WORDS)]
    rows = zip(
        ["attention", "attention.out", "head"], macs, ["mitchell", None, "exact-u"], strict=True
    )
    assert [(x["layer"], x["macs"], x["design"]) for x in found.layers] == list(rows)
    assert found.approximate_percent == pytest.approx(100 * macs[0] / sum(macs))
    assert found.float_percent == pytest.approx(100 * macs[1] / sum(macs))
    uniform = dspbench.Design("mitchell", 8).cost()["unit_energy_pj"]
    assert 0.5 < found.layers[0]["energy_pj"] / macs[0] / uniform < 1.5
    assert "54.8 % of all products are approximate" in str(found)


def test_pytorch_s_own_modules_hide_no_product():
    layer, x = nn.TransformerEncoderLayer(8, 2, 16, batch_first=True), torch.randn(4, 5, 8)
    layers = {"": TWICE, "layers.0.self_attn.out_proj": None}
    found = summary(approximate(nn.TransformerEncoder(layer, 1), layers), x)
    assert found.macs == 20 * 8 * (4 * 8 + 2 * 5 + 2 * 16)
    assert found.float_percent == pytest.approx(100 * 20 * 8 * 8 / found.macs)
    assert found.energy_pj is None, "a function has no gates"
    found = summary(approximate(nn.LSTM(8, 3), TWICE), x)
    assert (found.macs, found.approximate_percent) == (20 * 4 * 3 * (8 + 3), 100)


def test_attention_gets_scales_for_each_token_even_with_a_calibration():
    x, ids = torch.randn(3, 9, WIDTH), {"input_ids": torch.randint(WORDS, (3, 9))}
    for model, calibration in [(Attention(False), x), (Attention(True), x), (Decoder(), [ids])]:
        with pytest.warns(UserWarning, match="the calibration is not used"):
            ours = approximate(model, TWICE, calibration)
        found = summary(ours, x) if calibration is x else summary(ours, **ids)
        assert found.approximate_percent == 100


def test_gradients_are_those_of_floats():
    model, ids = Decoder(), torch.randint(WORDS, (3, 10))
    ours = approximate(model, "exact")
    for own in (model, ours):
        own(input_ids=ids)["logits"].square().sum().backward()
    for found, expected in zip(ours.parameters(), model.parameters(), strict=True):
        assert error(found.grad, expected.grad) < 0.03


def test_a_model_keeps_its_class_and_signature_and_can_be_copied():
    ours, ids = approximate(Decoder(), "roba"), torch.randint(WORDS, (3, 10))
    assert type(ours) is Decoder
    assert list(inspect.signature(ours.forward).parameters) == ["input_ids", "gain"]
    expected, copies = ours(input_ids=ids), [copy.deepcopy(ours), pickle.loads(pickle.dumps(ours))]
    ours.head.weight.data.zero_()
    assert not ours(input_ids=ids)["logits"].any()
    for same in copies:
        assert torch.equal(same(input_ids=ids)["logits"], expected["logits"])


def test_products_after_ctrl_c_are_in_floats_again():
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        approximate(Calling(stop), TWICE)()
    assert torch.ones(2) @ torch.ones(2) == 2
    assert torch.backends.mha.get_fastpath_enabled()


def test_what_stays_in_floats_or_cannot_be_done_is_said():
    x, positions = torch.randn(2, 3, 4), torch.arange(500.0)
    angles = approximate(Calling(torch.mm), TWICE)(positions[:, None], x[0, :1])
    assert torch.equal(angles, positions[:, None] * x[0, :1])
    ours = approximate(nn.ConvTranspose1d(3, 5, 2), TWICE)
    with pytest.warns(
        UserWarning, match="transposed convolution in ConvTranspose1d stay in floats"
    ):
        ours(x)
    assert (summary(ours, x).macs, summary(ours, x).float_percent) == (2 * 4 * 3 * 5 * 2, 100)
    assert "_trilinear" in str(summary(approximate(nn.Bilinear(4, 4, 2), TWICE), x, x))

    layer = approximate(nn.Linear(4, 4), "roba")
    x[0, 0, 0] = torch.nan
    assert layer(x).isnan().any(2).flatten().tolist() == [True] + 5 * [False]
    assert layer(x[:0]).shape == (0, 3, 4)
    for words, act in [
        ("need a calibration", lambda: approximate(layer, "roba", operands="codes")),
        ("scales must be one of", lambda: approximate(layer, "roba", scales="row")),
        ("did you mean 'head'", lambda: approximate(Decoder(), {"haed": "roba"})),
        ("calibrated scales", lambda: export(layer, "m.onnx")),
        ("then its inputs", lambda: summary(layer)),
    ]:
        with pytest.raises(dspbench.Error, match=words):
            act()


@torch.no_grad()
def test_a_float_design_takes_the_model_s_own_floats():
    layer, x = nn.Linear(70, 9, bias=False), torch.randn(5, 70)
    each = x.bfloat16()[:, None] * layer.weight.bfloat16()
    ours = approximate(layer, "exact:format=bf16", calibration=x)
    torch.testing.assert_close(ours(x), each.double().sum(2).float())
    assert summary(ours, x).approximate_percent == 0

    # Each token is scaled to the short range of 8 bits, whose products err by up to 3 / 16.
    narrow, x = approximate(layer, "exact:format=e4m3"), x * torch.logspace(-9, 9, 5)[:, None]
    assert ((narrow(x) - layer(x)).norm(dim=1) < layer(x).norm(dim=1) * 3 / 16).all()

    attention, tokens = Attention(is_fused=True), torch.randn(2, 6, WIDTH)
    torch.testing.assert_close(
        approximate(attention, "exact:format=fp32")(tokens), attention(tokens)
    )
    found = summary(approximate(attention, "lmul:format=bf16"), tokens)
    assert found.approximate_percent == 100
    assert found.energy_pj > 0
    pair = approximate(nn.Sequential(layer, nn.Linear(9, 2)), {"0": "lmul:format=fp16"})
    assert summary(pair, torch.randn(5, 70)).layers[1]["design"] == "exact:format=fp16"
    with pytest.raises(dspbench.UsageError, match="own floats"):
        approximate(layer, "lmul:format=bf16", x, scales="calibrated")
