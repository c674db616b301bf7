"""Renders with Cycles: blender -b -P render.py -- FOLDER JOBS. `CyclesJob` in ../cycles.ts describes a job."""
import json
import os
import sys
import tempfile
import time

import bpy
import numpy
import OpenImageIO

sys.dont_write_bytecode = True
sys.path.append(os.path.dirname(__file__))
from scene import load

PASSES = {"albedo": ("Denoising Albedo", "RGB"), "normal": ("Denoising Normal", "XYZ"), "colour": ("Combined", "RGB")}
# Blender's default: a Blackman-Harris window twice this wide.
FILTER_WIDTH = 1.5


def frame(scene, view, grid):
    """Aims the camera so that pixel (i, j) has its centre at (first + i·step, first + j·step) of the full picture."""
    columns, rows, step = grid["columns"], grid["rows"], grid["step"]
    if min(columns, rows) < 4:
        raise ValueError("Blender renders at least 4×4 pixels")
    scene.render.resolution_x, scene.render.resolution_y, scene.render.resolution_percentage = columns, rows, 100
    camera, span = scene.camera.data, columns * step
    camera.lens = camera.sensor_width / (2 * view["halfWidth"] * span / view["width"])
    camera.shift_x = (grid["first"] + step * (columns - 1) / 2 - view["width"] / 2) / span
    camera.shift_y = (view["height"] / 2 - grid["first"] - step * (rows - 1) / 2) / span
    scene.cycles.filter_width = FILTER_WIDTH / step


def remove_shortcuts(cycles):
    for kind in ("max", "diffuse", "glossy", "transmission", "transparent_max"):
        setattr(cycles, f"{kind}_bounces", 1024)
    cycles.sample_clamp_direct = cycles.sample_clamp_indirect = 0
    cycles.blur_glossy = cycles.light_sampling_threshold = 0
    cycles.pixel_filter_type = "BOX"


def save(outputs):
    """Blender's Python cannot read a pass, so they go through a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "passes.exr")
        bpy.data.images["Render Result"].save_render(path)
        file = OpenImageIO.ImageInput.open(path)
        channels, pixels = file.spec().channelnames, file.read_image("float")
    for name, (layer, letters) in PASSES.items():
        if name not in outputs:
            continue
        chosen = pixels[::-1, :, [channels.index(f"ViewLayer.{layer}.{letter}") for letter in letters]]
        with open(f"{outputs[name]}.part", "wb") as pfm:
            pfm.write(b"PF\n%d %d\n-1.0\n" % (chosen.shape[1], chosen.shape[0]) + numpy.ascontiguousarray(chosen).tobytes())
        os.replace(f"{outputs[name]}.part", outputs[name])


view, jobs = load(sys.argv[-2]), json.loads(sys.argv[-1])
scene = bpy.context.scene
scene.render.engine = "CYCLES"
scene.render.image_settings.file_format = "OPEN_EXR_MULTILAYER"
scene.render.image_settings.color_depth = "32"
scene.render.image_settings.exr_codec = "NONE"
scene.render.use_persistent_data = len(jobs) > 1
# Debian's build has no denoiser. Adaptive sampling would end a reference early, and does nothing at 16 samples.
scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False

for job in jobs:
    frame(scene, view, job["grid"])
    if job.get("unbiased"):
        remove_shortcuts(scene.cycles)
    scene.view_layers[0].cycles.denoising_store_passes = "albedo" in job["outputs"]
    scene.cycles.samples, scene.cycles.seed = job["samples"], job["seed"]
    bpy.context.view_layer.update()
    start, cpu_start = time.perf_counter(), os.times().user
    bpy.ops.render.render()
    cost = {"seconds": time.perf_counter() - start, "cpuSeconds": os.times().user - cpu_start}
    save(job["outputs"])
    print("COST", json.dumps(cost), flush=True)
