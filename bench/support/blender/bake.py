"""Bakes with Cycles: blender -b scene.blend -P bake.py -- JOB. `CyclesBake` in ../../bake/cycles.ts describes the job."""
import json
import math
import os
import sys

import bpy
import numpy

job = json.loads(sys.argv[-1])
size, lines = job["size"], job.get("lines")
scene = bpy.context.scene
scene.cycles.samples, scene.cycles.seed = job["samples"], job["seed"]

height = 1 if lines else size
atlas = bpy.data.images.new("atlas", size, height, float_buffer=True, is_data=True)
for material in bpy.data.materials:
    nodes = material.node_tree.nodes
    nodes.active = nodes.new("ShaderNodeTexImage")
    nodes.active.image = atlas


def bake():
    """Returns rows from the bottom, as PFM has them too."""
    margin = {"margin": job["margin"], "margin_type": "EXTEND", "use_clear": True}
    if job.get("normals"):
        bpy.ops.object.bake(type="NORMAL", normal_space="OBJECT", **margin)
    else:
        bpy.ops.object.bake(type="DIFFUSE", pass_filter={"DIRECT", "INDIRECT"}, **margin)
    pixels = numpy.empty((height, size, 4), numpy.float32)
    atlas.pixels.foreach_get(pixels.ravel())
    # The diffuse pass holds irradiance over pi.
    return pixels[..., :3] * (1 if job.get("normals") else math.pi)


def bake_lines():
    """Each line is stretched over an image one texel high, which leaves the texels their places and sizes."""
    loops = bpy.context.object.data.uv_layers.active.data
    uvs = numpy.empty((len(loops), 2), numpy.float32)
    loops.foreach_get("uv", uvs.ravel())
    rows = []
    for line in reversed(lines):
        moved = uvs * (1, size) - (0, size - 1 - line)
        bpy.context.object.data.uv_layers.active.data.foreach_set("uv", moved.astype(numpy.float32).ravel())
        bpy.context.object.data.update()
        rows.append(bake())
    return numpy.concatenate(rows)


result = (bake_lines() if lines else bake()).astype(numpy.float32)
with open(f"{job['output']}.part", "wb") as pfm:
    pfm.write(b"PF\n%d %d\n-1.0\n" % (size, len(result)) + result.tobytes())
os.replace(f"{job['output']}.part", job["output"])
