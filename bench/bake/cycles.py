"""Bakes a GLB's second UV set with Cycles: blender -b -P cycles.py -- JOB.json"""
import json
import math
import os
import sys
import time

import bpy
import numpy

sys.dont_write_bytecode = True
sys.path.append(os.path.join(os.path.dirname(__file__), "..", "support"))
from blender_scene import load

with open(sys.argv[-1]) as file:
    job = json.load(file)
size = job["size"]

scene = load(job["scene"], True)
meshes = [thing for thing in scene.objects if thing.type == "MESH"]
bpy.ops.object.select_all(action="DESELECT")
for mesh in meshes:
    mesh.select_set(True)
bpy.context.view_layer.objects.active = meshes[0]
# Cycles builds the scene anew for each object that it bakes, so one object is its fastest case.
bpy.ops.object.join()
layers = bpy.context.object.data.uv_layers
layers.active = layers[1]

atlas = bpy.data.images.new("atlas", size, size, alpha=True, float_buffer=True)
for material in bpy.data.materials:
    nodes = material.node_tree.nodes
    nodes.active = nodes.new("ShaderNodeTexImage")
    nodes.active.image = atlas

scene.render.threads_mode = "FIXED"
scene.render.threads = job["threads"]

seconds = []
for index, samples in enumerate(job["samples"]):
    scene.cycles.samples = samples
    scene.cycles.seed = index
    start = time.perf_counter()
    bpy.ops.object.bake(type="DIFFUSE", pass_filter={"DIRECT", "INDIRECT"}, margin=0)
    seconds.append(time.perf_counter() - start)
    # The pass holds irradiance over pi, with its rows from the bottom.
    pixels = numpy.array(atlas.pixels[:], dtype=numpy.float32).reshape(size, size, 4)
    (pixels[::-1, :, :3] * math.pi).tofile(f"{job['output']}{index}")

with open(job["output"], "w") as file:
    json.dump(seconds, file)
