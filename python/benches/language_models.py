"""What designs do to MiniLM and DistilGPT2, and how long a forward pass takes beside floats.

Usage: python python/benches/language_models.py TEXT_FILE [SPEC ...]

It needs `transformers`, which downloads the models. It runs on one thread, and times as
`training.py` does.
"""

import functools
import math
import sys
from pathlib import Path
from typing import Any

import torch
import transformers
from torch import Tensor, nn
from training import compare

import dspbench.torch

MINILM, DISTILGPT2 = "sentence-transformers/all-MiniLM-L6-v2", "distilbert/distilgpt2"
SENTENCES, WINDOWS, WINDOW = 64, 4, 256
LMUL = "lmul:format=bf16"
SPECS = ["exact", "roba", "exact-u", "mitchell", "drum:k=4", "exact:format=e4m3", LMUL]


def embeddings(model: nn.Module, batch: dict[str, Tensor]) -> Tensor:
    sums: Tensor = (model(**batch).last_hidden_state * batch["attention_mask"][..., None]).sum(1)
    return nn.functional.normalize(sums)


def perplexity(model: nn.Module, windows: Tensor) -> float:
    losses = [nn.functional.cross_entropy(model(x[None]).logits[0, :-1], x[1:]) for x in windows]
    return math.exp(sum(losses) / len(losses))


def report(name: str, ours: nn.Module, quality: str, ids: Tensor) -> None:
    found = dspbench.torch.summary(ours, input_ids=ids)
    energy = f"{found.energy_pj / found.macs:.2f} pJ for each MAC" if found.energy_pj else "no cost"
    print(f"  {name}: {quality}, {energy}", flush=True)


def speed(floats: nn.Module, spec: str, ids: Tensor) -> None:
    ours = dspbench.torch.approximate(floats, spec)
    for count, tokens in ((1, 16), (1, 128), (8, 32), (1, 512)):
        x = ids[: count * tokens].reshape(count, tokens)
        runs = (functools.partial(model, input_ids=x) for model in (ours, floats))
        compare(f"{count} x {tokens} tokens, {spec} / floats", next(runs), next(runs), 3)


def load(kind: str, name: str) -> tuple[nn.Module, Any]:
    model, tokeniser = (
        getattr(transformers, x).from_pretrained(name) for x in (kind, "AutoTokenizer")
    )
    return model.eval(), tokeniser


@torch.no_grad()
def main() -> None:
    if not sys.argv[1:]:
        sys.exit(__doc__)
    torch.set_num_threads(1)
    text, specs = Path(sys.argv[1]).read_text()[:20_000], sys.argv[2:] or SPECS

    model, tokeniser = load("AutoModel", MINILM)
    sentences = [x for x in text.split(". ") if len(x.split()) > 5][:SENTENCES]
    batch = tokeniser(sentences, padding=True, truncation=True, max_length=32, return_tensors="pt")
    ids = tokeniser(text, truncation=True, max_length=512, return_tensors="pt").input_ids[0]
    print(f"MiniLM, on {len(sentences)} sentences")
    expected = embeddings(model, batch)
    for spec in specs:
        ours = dspbench.torch.approximate(model, spec)
        cosine = (embeddings(ours, batch) * expected).sum(1).mean()
        report(spec, ours, f"cosine {cosine:.4f}", ids[None, :128])
    speed(model, "mitchell", ids)
    speed(model, LMUL, ids)

    model, tokeniser = load("AutoModelForCausalLM", DISTILGPT2)
    ids = tokeniser(
        text, truncation=True, max_length=WINDOWS * WINDOW, return_tensors="pt"
    ).input_ids[0]
    windows = ids.reshape(WINDOWS, WINDOW)
    print(
        f"DistilGPT2, on {len(ids)} tokens: perplexity {perplexity(model, windows):.1f} in floats"
    )
    for spec in specs:
        ours = dspbench.torch.approximate(model, spec)
        body = dspbench.torch.approximate(model, {"": spec, "lm_head": None})
        whole, without = (perplexity(x, windows) for x in (ours, body))
        report(spec, ours, f"{whole:.1f}, or {without:.1f} with lm_head in floats", ids[None, :32])
    speed(model, "mitchell", ids)


if __name__ == "__main__":
    main()
