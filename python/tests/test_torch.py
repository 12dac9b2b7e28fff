import copy
import io
import itertools
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
import onnx.parser
import onnx.reference
import pytest
import torch
from torch import nn
from torch.nn import functional
from torch.nn.utils import prune

import dspbench
from dspbench.torch import approximate, export, summary

ROOT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.filterwarnings("error", "ignore:Using padding='same'")


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(1)


def with_statistics(model, x):
    for norm in norms(model):
        norm.momentum = 1.0
        for values in (norm.weight, norm.bias):
            values.data.uniform_(0.2, 1.0)
    model(x)
    return model.eval()


def norms(model):
    return [own for own in model.modules() if isinstance(own, nn.BatchNorm1d | nn.BatchNorm2d)]


class Residual(nn.Module):
    def __init__(self):
        super().__init__()
        self.stem = nn.Sequential(nn.Conv2d(3, 8, 3, bias=False), nn.BatchNorm2d(8), nn.ReLU(True))
        self.depthwise, self.norm = nn.Conv2d(8, 8, 3, padding=1, groups=8), nn.BatchNorm2d(8)
        self.gate, self.head = nn.Conv2d(8, 8, 1), nn.Linear(16, 10)

    def forward(self, x):
        x = self.stem((x - 0.1) / 2)
        y = functional.silu(self.norm(self.depthwise(x)))
        y += x
        y = y * functional.hardsigmoid(self.gate(y.mean((2, 3), keepdim=True)))
        x = functional.adaptive_max_pool2d(torch.cat(y.chunk(2, 1)[::-1] + (x,), 1)[:, :, 1::2], 1)
        return functional.log_softmax(self.head(x.view(x.size(0), -1)), 1)


class Causal(nn.Conv1d):
    def forward(self, x):
        return super().forward(functional.pad(x, (2, 0)))


def audio():
    return nn.Sequential(
        *(Causal(3, 6, 3), nn.GELU(), nn.Conv1d(6, 8, 3, 2, 2, 2, 2), nn.BatchNorm1d(8)),
        *(nn.MaxPool1d(2), nn.ReLU6(), nn.BatchNorm1d(8), nn.Linear(5, 4), nn.Flatten()),
        *(nn.Dropout(), nn.Linear(32, 12), nn.BatchNorm1d(12), nn.Tanh(), nn.Linear(12, 10)),
    )


def pooled():
    return nn.Sequential(
        *(nn.Conv2d(3, 8, 3, padding=1, padding_mode="reflect"), nn.PReLU(8), nn.AvgPool2d(2)),
        *(nn.Conv2d(8, 8, (2, 3), padding="same", padding_mode="circular"), nn.LeakyReLU()),
        *(nn.Conv2d(8, 10, 2, padding="same"), nn.AdaptiveAvgPool2d(1), nn.Flatten()),
    )


class Unbiased(nn.Conv2d):
    def forward(self, x):
        return functional.conv2d(x, weight=self.weight, padding=1)


class NormAndActivation(nn.BatchNorm2d):
    def __init__(self, channels):
        super().__init__(channels)
        self.activation = nn.Hardswish()

    def forward(self, x):
        return self.activation(super().forward(x))


def subclassed():
    return nn.Sequential(
        *(Unbiased(3, 8, 3, bias=False), NormAndActivation(8)),
        *(nn.AdaptiveAvgPool2d((3, 13)), nn.Flatten(), nn.Linear(8 * 3 * 13, 10)),
    )


MODELS = [(audio, (3, 20)), *((make, (3, 10, 12)) for make in (Residual, pooled, subclassed))]
LAYERS = [
    (lambda: nn.Linear(37, 35), (70, 37)),
    (lambda: nn.Linear(5, 3, bias=False), (2, 4, 5)),
    (lambda: nn.Conv1d(4, 6, 3, 2, 3, 2, groups=2), (3, 4, 17)),
    (lambda: nn.Conv2d(3, 40, (3, 2), (2, 1), (1, 2), (1, 2)), (5, 3, 9, 8)),
    (lambda: nn.Conv2d(4, 8, 3, groups=4), (130, 4, 5, 5)),
    (lambda: nn.Conv1d(2, 3, 4, padding="same", dilation=3), (2, 2, 15)),
    (lambda: nn.Conv2d(2, 3, (2, 3), padding="same", padding_mode="circular"), (2, 2, 5, 6)),
]


@pytest.mark.parametrize(("make", "shape"), LAYERS)
def test_a_layer_sums_the_products_of_its_design(make, shape):
    """With `(a & ~1) * (b & ~3)`, the sums are those of a float layer on changed operands."""
    layer, x = make(), torch.randn(shape)
    design = dspbench.Design(lambda a, b: (a & ~1) * (b & ~3), bits=8, signed=True)
    found = approximate(layer, design, x)(x)

    with torch.no_grad():
        scale, out_scale = x.abs().max() / 127, layer(x).abs().max() / 127
        scales = layer.weight.flatten(1).abs().amax(1) / 127
        integer = copy.deepcopy(layer).double()
        integer.weight.copy_(
            (layer.weight.transpose(0, -1) / scales).round().long().transpose(0, -1) & ~3
        )
        if layer.bias is not None:
            integer.bias.copy_((layer.bias / (scale * scales)).round())
        sums = integer(((x / scale).round().long() & ~1).double()).float()
        axis = -1 if isinstance(layer, nn.Linear) else 1
        steps = (sums.transpose(axis, -1) * (scale * scales / out_scale)).transpose(axis, -1)
    assert torch.equal(found, steps.round().clamp(-128, 127) * out_scale)


@pytest.mark.parametrize(("make", "shape"), LAYERS)
def test_gradients_are_those_of_the_float_layer(make, shape):
    layer, x = make(), torch.randn(shape, requires_grad=True)
    ours, upstream = approximate(layer, "drum:k=3", x), torch.randn_like(layer(x))
    found, expected = (
        torch.autograd.grad(own(x), [x, *own.parameters()], upstream) for own in (ours, layer)
    )
    torch.testing.assert_close(found, expected)


@pytest.mark.parametrize(("make", "shape"), MODELS)
def test_exact_products_stay_near_the_float_model_which_is_left_alone(make, shape):
    model = with_statistics(make(), x := torch.randn(100, *shape))
    before = model(x)
    ours = approximate(model, "exact-u", torch.utils.data.TensorDataset(x, torch.zeros(100)))
    assert (ours(x) - before).std() < 0.1 * (before - before.mean(0)).std()
    assert torch.equal(model(x), before)
    assert len(norms(ours)) == (make is audio), "only the one behind an activation stays"


@pytest.mark.parametrize("spec", ["mitchell", "roba", "drum:k=3,bits=6", "trunc:bits=12"])
@pytest.mark.parametrize(("make", "shape"), MODELS)
def test_run_cnn_gives_the_logits_of_the_exported_model(make, shape, spec):
    x = torch.randn(100, *shape)
    ours = approximate(with_statistics(make(), x), spec, x)
    export(ours, "m.onnx", x)
    run = dspbench.run("cnn", spec, model="m.onnx", input=x, save_logits="logits.npy")
    assert "float_agreement_percent" not in run.records[0].metrics, "it was quantised again"
    theirs, found = torch.tensor(np.load("logits.npy")), ours(x).detach()
    theirs = theirs.log_softmax(1) if make is Residual else theirs
    # The logits of a final pool are rounded only in the file.
    step = (found.max() - found.min()) / 255
    errors = (theirs - found).abs().amax(1).sort().values
    assert errors[-2] <= (0.51 * step if make is pooled else 1e-5)
    assert errors[-1] <= 2 * step, "a tie between two layers may move one row, and only a little"


@pytest.mark.parametrize(("make", "shape"), MODELS)
def test_the_file_means_the_same_to_onnx_itself(make, shape):
    x = torch.randn(4, *shape)
    ours = approximate(with_statistics(make(), x), "exact-u", x)
    export(ours, "m.onnx")
    onnx.checker.check_model("m.onnx", full_check=True)
    (theirs,) = onnx.reference.ReferenceEvaluator("m.onnx").run(None, {"input": x.numpy()})
    found = ours(x).detach().numpy()
    assert np.abs(theirs - found).max() < 0.02 * np.ptp(found)


def test_a_dictionary_gives_each_layer_its_design():
    model = with_statistics(Residual(), x := torch.randn(20, 3, 10, 12))
    ours = approximate(model, {"stem": "drum:k=2", "head": dspbench.Design("roba", 8)}, x)
    export(ours, "m.onnx")
    layers = {"stem.0": "drum:k=2", "head": "roba"}
    dspbench.run("cnn", "exact-u", model="m.onnx", input=x, layer=layers, save_logits="y.npy")
    torch.testing.assert_close(torch.tensor(np.load("y.npy")).log_softmax(1), ours(x))
    with pytest.raises(dspbench.UsageError, match="did you mean 'head'"):
        approximate(model, {"haed": "roba"}, x)


@pytest.mark.parametrize(
    ("make", "layers"),
    [
        (Residual, {"": "mitchell", "stem": "drum:k=2", "gate": "roba"}),
        (audio, {"2": "drum:k=2", "10": "roba", "layer13": "mitchell"}),
    ],
)
def test_one_dictionary_means_the_same_to_run(make, layers):
    model = with_statistics(make(), x := torch.randn(20, *dict(MODELS)[make]))
    export(ours := approximate(model, layers, x), "m.onnx")
    run = dspbench.run("cnn", model="m.onnx", input=x, layer=layers)
    theirs = {x["layer"]: x["multiplier"] for x in run.records[0].details["layers"]}
    for name, layer in ours.named_modules():
        if hasattr(layer, "design"):
            spec = theirs.pop(f"layer{name}" if name.isdigit() else name)
            assert spec.startswith(layer.design.name.removesuffix("-u"))
    assert not theirs


def test_none_leaves_a_layer_in_floats():
    model, x = nn.Sequential(nn.Linear(6, 8), nn.ReLU(), nn.Linear(8, 3)), torch.randn(64, 6)
    layers = {"": "drum:k=2", "0": None}
    for calibration in (None, x):
        ours = approximate(model, layers, calibration)
        assert torch.equal(ours[0](x), model[0](x))
        assert (ours(x) - model(x)).abs().max() > 0.01
    with pytest.warns(UserWarning, match="the file has 8 bits in 0"):
        export(ours, "m.onnx")
    run = dspbench.run("cnn", model="m.onnx", input=x, layer=layers)
    assert run.records[0].multiplier == "exact-u (layer0) + drum:k=2 (layer2)"


def test_tune_gives_a_dictionary_of_layers(command):
    own = dspbench.Design("trunc:k=5", 8, name="own")
    found = dspbench.tune([own, "trunc:k=4"], limit=100, trials=4, max_drop=20)
    flags = "--mult=trunc:k=5", "--mult=trunc:k=4", "--limit=100", "--trials=4", "--max-drop=20"
    (chosen,) = (x for x in command("tune", *flags) if x["details"]["chosen"])
    assert found.chosen.metrics["unit_energy_pj"] == chosen["metrics"]["unit_energy_pj"]
    assert list(found.layers) == ["conv1", "conv2", "conv3", "dense"]
    again = dspbench.run("cnn", layer=found.layers, limit=100, calibration=50)
    assert again.records[0]["sqnr_db"] == found.chosen["sqnr_db"]


def test_the_conventions_of_alwann():
    """Stored uint8 codes on both ports, with the zero-point terms exact (Mrazek et al., 2019)."""
    layer, x = nn.Linear(30, 7, bias=False), torch.randn(50, 30) + 0.5
    design = dspbench.Design(lambda a, b: (a & ~1) * (b | 3))
    ours = approximate(layer, design, x, weights="per-tensor", operands="codes")

    def codes(values):
        scale = (values.max() - values.min()) / 255
        zero = (-values.min() / scale).round()
        return ((values / scale).round() + zero).clamp(0, 255).long(), zero, scale

    with torch.no_grad():
        (a, zero_a, of_a), (b, zero_b, of_b) = codes(x), codes(layer.weight)
        sums = (a & ~1) @ (b | 3).T - zero_b * a.sum(1, True) - zero_a * b.sum(1)
        expected, y = (sums + 30 * zero_a * zero_b) * of_a * of_b, layer(x)
    expected, step = expected.clamp(y.min(), y.max()), codes(y)[2]
    assert (ours(x) - expected).abs().max() <= 0.51 * step

    export(ours, "m.onnx")
    dspbench.run("cnn", design, model="m.onnx", input=x, operands="codes", save_logits="y.npy")
    assert torch.equal(torch.tensor(np.load("y.npy")), ours(x))

    in_floats = onnx.parser.parse_model(
        '<ir_version: 9, opset_import: ["": 20]> g (float[N, 30] x) => (float[N, 7] y) '
        "{ y = MatMul(x, w) }"
    )
    in_floats.graph.initializer.append(
        onnx.numpy_helper.from_array(layer.weight.data.T.numpy(), "w")
    )
    onnx.save(in_floats, "f.onnx")
    conventions = {"weights": "per-tensor", "operands": "codes", "save_logits": "y.npy"}
    run = dspbench.run("cnn", design, model="f.onnx", input=x, **conventions)
    assert (torch.tensor(np.load("y.npy")) - expected).abs().max() <= 0.51 * step
    assert run.records[0].settings["weights"] == "per-tensor"


@pytest.mark.parametrize("make", [Residual, subclassed])
def test_a_step_of_training_is_that_of_floats_with_frozen_norms(make):
    """The first norm multiplies by about 100, so folded weights would move 10,000 times less."""
    model, x = make(), torch.randn(64, 3, 10, 12)
    next(model.parameters()).data /= 100
    ours, labels = (
        approximate(with_statistics(model, x), "exact-u", x).train(),
        torch.arange(64) % 3,
    )
    for own in (model, ours):
        functional.cross_entropy(own(x), labels).backward()
    for (name, found), expected in zip(ours.named_parameters(), model.parameters(), strict=True):
        assert (found.grad - expected.grad).norm() < 0.3 * expected.grad.norm(), name


def test_a_state_of_another_design_is_not_loaded_in_silence():
    model = with_statistics(Residual(), x := torch.randn(9, 3, 10, 12))
    for calibration in (None, x):
        torch.save(approximate(model, "roba", calibration).state_dict(), "state.pt")
        state = torch.load("state.pt", weights_only=True)
        with pytest.warns(UserWarning, match=r"design roba \(8x8 signed\), but .* on mitchell"):
            approximate(model, {"": "roba", "head": "mitchell"}, calibration).load_state_dict(state)
        renamed = dspbench.Design("roba", 8, name="mine")
        approximate(model, renamed, calibration).load_state_dict(state)
    approximate(model, "roba").load_state_dict(model.state_dict())


def test_a_model_can_be_given_another_design():
    model = with_statistics(Residual(), x := torch.randn(9, 3, 10, 12))
    for before, after in itertools.product((None, x), repeat=2):
        again = approximate(approximate(model, "roba", before), "mitchell", after)
        assert torch.equal(again(x), approximate(model, "mitchell", after)(x))


def test_the_summary_of_a_calibrated_model_agrees_with_run_cnn():
    model = with_statistics(Residual(), x := torch.randn(20, 3, 10, 12))
    export(ours := approximate(model, {"": "mitchell", "head": "exact-u"}, x), "m.onnx")
    run = dspbench.run("cnn", "mitchell", model="m.onnx", input=x, layer={"head": None}, cost=True)
    found, (record,) = summary(ours, x), run.records
    theirs = {x["layer"]: 20 * x["macs"] for x in record.details["layers"]}
    assert {x["layer"]: x["macs"] for x in found.layers} == theirs
    assert found.approximate_percent == pytest.approx(100 - 100 * theirs["head"] / found.macs)
    assert found.energy_pj == pytest.approx(20 * record["input_energy_pj"], rel=0.15)


def test_a_norm_is_not_folded_into_a_layer_whose_output_goes_elsewhere_too():
    class Forked(nn.Sequential):
        def forward(self, x):
            return self[1](y := self[0](x)) + y

    model = with_statistics(Forked(nn.Linear(4, 4), nn.BatchNorm1d(4)), x := torch.randn(50, 4))
    torch.testing.assert_close(approximate(model, "exact-u", x)(x), model(x), atol=0.1, rtol=0)


@pytest.mark.parametrize(
    "change",
    [
        lambda model: prune.l1_unstructured(model[0], "weight", 0.5),
        lambda model: prune.l1_unstructured(model[0], "bias", 0.5),
        lambda model: prune.l1_unstructured(model[1], "weight", 0.5),
        lambda model: model[1].register_forward_hook(lambda _, __, y: y.relu()),
        lambda model: model[1].register_forward_pre_hook(lambda _, x: x[0].relu()),
    ],
)
def test_pruning_and_hooks_stay_in_force(change):
    model = nn.Sequential(nn.Linear(6, 8), nn.BatchNorm1d(8), nn.Linear(8, 3))
    change(with_statistics(model, x := torch.randn(64, 6)))
    ours = approximate(model, "exact-u", x)
    export(ours, "m.onnx")
    (theirs,) = onnx.reference.ReferenceEvaluator("m.onnx").run(None, {"input": x.numpy()})
    for found in (ours(x), torch.tensor(theirs)):
        assert (found - model(x)).abs().max() < 0.05 * model(x).abs().max()


def test_pruned_weights_stay_zero_in_training():
    layer, x = prune.l1_unstructured(nn.Linear(6, 8), "weight", 0.5), torch.randn(64, 6)
    ours = approximate(layer, "mitchell", x)
    ours(x).sum().backward()
    torch.optim.SGD(ours.parameters(), 0.1).step()
    ours(x)
    assert torch.equal(ours.weight != 0, layer.weight != 0)
    assert not torch.equal(ours.weight, layer.weight)


def test_narrowed_weights_round_ties_to_even():
    layer, x = nn.Linear(6, 1, bias=False), torch.eye(6)
    layer.weight.data = torch.tensor([[1.0, 3, 5, -5, -1, 127]])
    found = approximate(layer, "exact-u:bits=8,bits_b=6", x)(x)[:, 0]
    torch.testing.assert_close(found, torch.tensor([0.0, 4, 4, -4, 0, 126]), atol=0.5, rtol=0)


def test_ranges_grow_in_training_so_that_a_new_model_learns():
    x = torch.randn(256, 8)
    labels = (x[:, 0] > x[:, 1]).long()
    ours = approximate(nn.Sequential(nn.Linear(8, 16), nn.ReLU(), nn.Linear(16, 2)), "mitchell", x)
    optimiser = torch.optim.Adam(ours.parameters(), 0.02)
    for _ in range(100):
        optimiser.zero_grad()
        (loss := functional.cross_entropy(ours(x), labels)).backward()
        optimiser.step()
    assert loss < 0.1


@pytest.mark.parametrize("make", [Residual, subclassed])
def test_a_model_survives_copying_and_saving(make):
    model, file = with_statistics(make(), x := torch.randn(9, 3, 10, 12)), io.BytesIO()
    ours, other = approximate(model, "roba", x), approximate(model, "roba", 3 * x)
    other.load_state_dict(ours.state_dict())
    torch.save(ours, file)
    loaded = torch.load(io.BytesIO(file.getvalue()), weights_only=False)
    for same in (other, loaded, copy.deepcopy(ours)):
        assert torch.equal(same(x.to(memory_format=torch.channels_last)), ours(x))


def test_calibration_may_come_in_any_usual_form():
    layer, x, labels = nn.Linear(4, 3), torch.randn(600, 4), torch.zeros(600)
    loader = torch.utils.data.DataLoader(torch.utils.data.TensorDataset(x, labels), 7)
    expected = approximate(layer, "roba", x)(x)
    for same in (x.numpy().astype(">f8"), (x, labels), loader, iter(x.split(100))):
        torch.testing.assert_close(approximate(layer, "roba", same)(x), expected)


def test_a_transformer_does_not_pass_its_layers_by_in_evaluation():
    model, x = nn.TransformerEncoderLayer(8, 2, 16, batch_first=True).eval(), torch.randn(4, 5, 8)
    with pytest.warns(UserWarning, match="attention|self_attn.out_proj$"):
        ours = approximate(model, "drum:k=2", x, scales="calibrated")
    with torch.no_grad():
        assert (ours(x) - model(x)).abs().max() > 0.01


def test_what_cannot_be_done_is_said():
    layer, x = nn.Linear(4, 4), torch.randn(8, 4)
    ours = approximate(layer, "roba", x)
    for words, act in [
        ("only on the CPU, but the input is on meta", lambda: ours(x.to("meta"))),
        ("the calibration is on meta", lambda: approximate(layer, "roba", x.to("meta"))),
        ("the model is on meta", lambda: approximate(nn.Linear(4, 4, device="meta"), "roba", x)),
        ("calibration is empty", lambda: approximate(layer, "roba", [])),
        ("not finite", lambda: approximate(layer, "roba", x / 0)),
        ("not a number", lambda: ours(x * torch.nan)),
        ("does not suit", lambda: ours(torch.zeros(2, 5))),
        ("no Conv1d", lambda: approximate(nn.ReLU(), "roba", x)),
        ("has returned", lambda: export(layer, "m.onnx")),
        ("layer_norm", lambda: export(nn.Sequential(ours, nn.LayerNorm(4)), "m.onnx")),
    ]:
        with pytest.raises(dspbench.Error, match=words):
            act()
    assert not Path("m.onnx").exists()
    with pytest.warns(UserWarning, match="stay exact: convolution"):
        approximate(nn.Sequential(layer, nn.ConvTranspose1d(1, 1, 2)), "roba", x[:, None])


def test_retraining_wins_back_most_of_what_a_design_costs():
    line = [sys.executable, ROOT / "examples" / "retrain.py", "--steps=200"]
    printed = subprocess.run(line, capture_output=True, text=True, check=True).stdout
    percent = {what: float(x) for x, what in re.findall(r"([\d.]+) %  (.*)", printed)}
    assert percent["the design"] <= percent["exact products"] - 10
    assert percent["retrained"] >= percent["exact products"] - 3
    assert percent["in run cnn"] == pytest.approx(percent["in PyTorch"], abs=0.3)
