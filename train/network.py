"""The denoiser and its corrector, as kernels/denoise computes them, and the archives that hold their weights."""
import struct

import numpy as np
import torch
import torch.nn.functional as F

# The planes of an example, as collect.ts writes them.
PLANES = dict(colour=3, albedo=3, normal=3, residual=3, variance=1, raw_variance=1, residual_variance=1, path_light=1)
FEATURES, OUTPUTS = 16, 5

# As in kernels/denoise/curve.ts and correction.ts.
A, B, C, D = 1.41283765e3, 1.64593172, 4.31384981e-1, -2.94139609e-3
E, F0, G = 1.92653254e-1, 6.26026094e-3, 9.98620152e-1
Y0, Y1, X0, X1, MAX_CODE = 1.5794576e-6, 3.22087631e-2, 2.23151711e-3, 3.70974749e-1, 3.13511904
DARK, DARK_ALBEDO, OWN_ERROR = 0.005, 0.02, 0.003


def encode(y):
    y = y.clamp(0, 65504)
    return torch.where(y <= Y0, A * y, torch.where(y <= Y1, B * y**C + D, E * torch.log(y + F0) + G)) / MAX_CODE


def decode(code):
    x = code.clamp(0, 1) * MAX_CODE
    return torch.where(x <= X0, x / A, torch.where(x <= X1, ((x - D) / B) ** (1 / C), torch.exp((x - G) / E) - F0))


def brightness(image):
    return image.mean(1, keepdim=True)


def squash(x):
    return x / (1 + x.abs())


def split(planes):
    return dict(zip(PLANES, planes.split(list(PLANES.values()), 1)))


def denoise(weights, p):
    """By Open Image Denoise's network, of planes that are exposed to middle grey."""
    inputs = torch.cat([encode(p['colour']), p['albedo'].clamp(0, 1), p['normal'].clamp(-1, 1) * 0.5 + 0.5], 1)
    height, width = inputs.shape[2:]
    return decode(run(weights, F.pad(inputs, (0, -width % 16, 0, -height % 16))))[..., :height, :width]


def high_pass(image):
    around = F.pad(image, (1, 1, 1, 1), 'replicate')
    return image - (around[..., 1:-1, :-2] + around[..., 1:-1, 2:] + around[..., :-2, 1:-1] + around[..., 2:, 1:-1]) / 4


def features(p, denoised):
    light, albedo = brightness(denoised), brightness(p['albedo']).clamp(min=0)
    unit = 1 / (light + DARK)
    residual = p['residual'] * unit
    return torch.cat([
        squash((p['colour'] - denoised) * unit * 2) * 4,
        squash(brightness(residual) * 0.5) * 8,
        squash((residual[:, :1] - residual[:, 2:]) * 0.5) * 8,
        squash((p['variance'] - p['raw_variance']).clamp(min=0).sqrt() * unit * 16),
        squash(p['raw_variance'].sqrt() * unit * 4),
        squash(p['residual_variance'].sqrt() * unit * 4),
        (p['path_light'] * unit).clamp(0, 1),
        squash(high_pass(light) * unit * 4) * 2,
        squash(high_pass(albedo) / (albedo + DARK_ALBEDO) * 4) * 2,
        encode(light / (albedo + DARK_ALBEDO)) * 6 - 1.5,
        encode(light) * 6 - 1.25,
        p['normal'].clamp(-1, 1) * 0.5,
    ], 1)


def correct(weights, p, denoised):
    """The outputs are 1 where nothing changes: three gains, and the shares of the filtered colour and of the residual."""
    gains, back, kept = (run(weights, features(p, denoised)) - 1).split([3, 1, 1], 1)
    corrected = denoised * (1 + gains * 0.4) + (p['colour'] - denoised) * back + p['residual'] * kept * 0.25
    variance = p['variance'] + p['residual_variance']
    trust = variance / (variance + (brightness(denoised) * OWN_ERROR) ** 2 + 1e-30)
    return torch.lerp(p['colour'] + p['residual'], corrected, trust)


def run(weights, x):
    def layer(name, *inputs):
        joined = torch.cat(inputs, 1) if len(inputs) > 1 else inputs[0]
        return F.relu(F.conv2d(joined, weights[f'{name}.weight'], weights[f'{name}.bias'], padding=1))

    x = x.contiguous(memory_format=torch.channels_last)
    skips = [x]
    x = layer('enc_conv0', x)
    for level in range(1, 5):
        x = F.max_pool2d(layer(f'enc_conv{level}', x), 2)
        skips.append(x)
    x = layer('enc_conv5b', layer('enc_conv5a', x))
    for level in range(4, 0, -1):
        x = layer(f'dec_conv{level}b', layer(f'dec_conv{level}a', F.interpolate(x, scale_factor=2), skips[level - 1]))
    with torch.autocast('cpu', enabled=False):
        return layer('dec_conv0', x.float()).contiguous()


def untrained():
    """A corrector that changes nothing."""
    shapes = dict(enc_conv0=(16, FEATURES), enc_conv1=(16, 16), enc_conv2=(24, 16), enc_conv3=(24, 24), enc_conv4=(24, 24),
                  enc_conv5a=(24, 24), enc_conv5b=(24, 24), dec_conv4a=(24, 48), dec_conv4b=(24, 24), dec_conv3a=(24, 48),
                  dec_conv3b=(24, 24), dec_conv2a=(24, 40), dec_conv2b=(16, 24), dec_conv1a=(16, 16 + FEATURES),
                  dec_conv1b=(16, 16), dec_conv0=(OUTPUTS, 16))
    weights = {}
    for name, (outputs, inputs) in shapes.items():
        is_last = name == 'dec_conv0'
        weights[f'{name}.weight'] = torch.randn(outputs, inputs, 3, 3) * (0 if is_last else (0.15 / inputs) ** 0.5)
        weights[f'{name}.bias'] = torch.full([outputs], 1 if is_last else 0.05).float()
    return weights


def read_archive(path):
    data = open(path, 'rb').read()
    at, = struct.unpack_from('<Q', data, 4)

    def take(layout):
        nonlocal at
        at += struct.calcsize(layout)
        return struct.unpack_from(layout, data, at - struct.calcsize(layout))

    weights = {}
    for _ in range(take('<I')[0]):
        name = take(f'{take("<H")[0]}s')[0].decode()
        shape = take(f'<{take("B")[0]}I')
        start = take(f'<{len(shape) + 1}sQ')[1]
        weights[name] = torch.tensor(np.frombuffer(data, '<f2', int(np.prod(shape)), start).reshape(shape)).float()
    return weights


def write_archive(path, weights):
    header, body, table = 12, b'', struct.pack('<I', len(weights))
    for name, tensor in weights.items():
        axes = b'oihw' if tensor.dim() == 4 else b'x'
        table += struct.pack('<H', len(name)) + name.encode() + struct.pack(f'<B{tensor.dim()}I', tensor.dim(), *tensor.shape)
        table += axes + b'h' + struct.pack('<Q', header + len(body))
        body += tensor.detach().contiguous().numpy().astype('<f2').tobytes()
    with open(path, 'wb') as file:
        file.write(struct.pack('<HBBQ', 0x41D7, 2, 0, header + len(body)) + body + table)
