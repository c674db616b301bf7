"""Trains the corrector on what collect.ts has rendered: python train/train.py FOLDER OUTPUT.tza STEPS"""
import glob
import math
import os
import sys

import numpy as np
import torch
import torch.nn.functional as F

import network
from network import PLANES, brightness, split

PATCH, BATCH, RATE = 64, 12, 1.5e-3
DENOISER = network.read_archive(os.path.join(os.path.dirname(__file__), '../assets/denoiser/rt_hdr_alb_nrm_small.tza'))
# The power of the exposure in each plane, and then in the target, its deviation and the denoised colour.
POWERS = torch.tensor([1.0] * 3 + [0] * 6 + [1] * 3 + [2, 2, 2, 1] + [1] * 7).view(-1, 1, 1)
COLOURS = (0, 3, 9, 16, 20)


def read_planes(path, width=None):
    values = torch.from_numpy(np.fromfile(path, '<f4'))
    pixels = len(values) // sum(PLANES.values())
    width = width or math.isqrt(pixels)
    parts = values.split([pixels * channels for channels in PLANES.values()])
    return torch.cat([part.view(pixels // width, width, -1).permute(2, 0, 1) for part in parts])[None]


def meter(colour):
    """As in src/denoise/denoise.ts."""
    means = F.avg_pool2d(brightness(colour), 16, ceil_mode=True)
    return 0.18 / means[means > 1e-4 * means.mean()].log().mean().exp()


def blur(image, side):
    return F.avg_pool2d(image, side, 1, side // 2, count_include_pad=False)


def unfiltered(path):
    """The light with no filter's blur, and its variance."""
    p = split(read_planes(path))
    return p['colour'] + p['residual'], p['raw_variance'] + p['residual_variance']


def examples_of(prefix):
    """Each is what `POWERS` lists; the picture's level; and where a patch is worth taking."""
    (target, variance), (half, _) = unfiltered(f'{prefix}.target'), unfiltered(f'{prefix}.half')
    pairs = [(path, target, variance) for path in sorted(glob.glob(f'{prefix}.noisy*'))]
    for path, truth, noise in [*pairs, (f'{prefix}.half', 2 * target - half, 2 * variance)]:
        planes = read_planes(path)
        exposure = meter(planes[:, :3])
        example = torch.cat([planes, truth, blur(noise.sqrt(), 5), truth], 1)[0] * exposure**POWERS
        example[20:] = network.denoise(DENOISER, split(example[None, :16]))[0]
        if not example.isfinite().all():
            continue
        light = example[:3].mean(0)
        level = light.clamp(max=8 * light[light > 0].median()).mean()
        errors = (example[20:] - example[16:19]).abs().mean(0) * weight_of(light, level)
        worth = F.avg_pool2d(errors.clamp(max=0.2)[None], PATCH, 1)[0].sqrt() * (0.6 if 'half' in path else 1)
        yield example, level, worth


def weight_of(light, level):
    """Between the error figure, which is absolute up to its clip, and the eye, which is relative."""
    return (light + 0.05 * level) ** -0.25 * (light + 6 * level) ** -0.75


def draw_patch(example, level, sums, random):
    """Mirrored, with its colours swapped and its normals turned, at another exposure."""
    spot = int(torch.searchsorted(sums, sums[-1] * random.random()).clamp(max=len(sums) - 1))
    y, x = divmod(spot, example.shape[2] - PATCH + 1)
    gain = 2 ** random.normal(0, 0.6)
    channels, order = np.arange(len(example)), random.permutation(3)
    for first in COLOURS:
        channels[first:first + 3] = first + order
    channels[6:9] = 6 + random.permutation(3)
    patch = example[:, y:y + PATCH, x:x + PATCH][channels] * gain**POWERS
    patch[6:9] *= torch.tensor(random.choice([-1.0, 1.0], 3)).view(3, 1, 1)
    patch = patch.flip([axis for axis in (1, 2) if random.random() < 0.5])
    return patch.transpose(1, 2) if random.random() < 0.5 else patch, level * gain


def loss_of(weights, patches, levels, is_rough):
    planes, target, deviation, denoised = patches.split([16, 3, 1, 3], 1)
    with torch.autocast('cpu', enabled=is_rough):
        result = network.correct(weights, split(planes), denoised)
    weight = weight_of(brightness(denoised), levels)
    difference = (result - target) * weight
    # The target is noisy. Within its noise the loss is quadratic, and so aims at its mean (Lehtinen et al. 2018).
    fine = (difference**2 + (1.5 * deviation * weight) ** 2 + 1e-6).sqrt().mean()
    coarse = (F.avg_pool2d(difference, 4) ** 2 + F.avg_pool2d(0.5 * deviation * weight, 4) ** 2 + 1e-6).sqrt().mean()
    # Its rare bright samples would still count too little, but for sums over many pixels.
    return fine + 0.4 * coarse + F.avg_pool2d(difference, 32).abs().mean()


def train(folder, destination, steps):
    examples = [each for path in sorted(glob.glob(f'{folder}/*.target')) for each in examples_of(os.path.splitext(path)[0])]
    examples = [(example, level, worth.flatten().double().cumsum(0)) for example, level, worth in examples]
    chances = np.array([float(sums[-1]) for _, _, sums in examples])
    torch.manual_seed(0)
    weights = network.untrained()
    weights = {name: (w.contiguous(memory_format=torch.channels_last) if w.dim() == 4 else w).requires_grad_() for name, w in weights.items()}
    optimiser = torch.optim.Adam(weights.values(), betas=(0.9, 0.99), fused=True)
    random, total = np.random.default_rng(steps), 0
    for step in range(1, steps + 1):
        optimiser.param_groups[0]['lr'] = RATE * min(step / 100, 1, 1.2 * (1 - step / steps))
        drawn = [draw_patch(*examples[i], random) for i in random.choice(len(examples), BATCH, p=chances / chances.sum())]
        patches, levels = (torch.stack(each) for each in zip(*drawn))
        # Short floats are faster, and the last steps undo what their rounding taught.
        loss = loss_of(weights, patches, levels.view(-1, 1, 1, 1), step < 0.95 * steps)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 0.2)
        optimiser.step()
        total += loss.item()
        if step % 250 == 0 or step == steps:
            print(f'step {step}: loss {total / 250:.5f}', flush=True)
            network.write_archive(destination, weights)
            total = 0


if __name__ == '__main__':
    torch.set_flush_denormal(True)
    train(*sys.argv[1:3], int(sys.argv[3]))
