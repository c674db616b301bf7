"""Renders a GLB with Cycles: blender -b -P cycles.py -- GLB diffuse|full '[[width, height, stride, samples, seed, output]]'"""
import json
import os
import sys
import time

import bpy

sys.dont_write_bytecode = True
sys.path.append(os.path.dirname(__file__))
from blender_scene import load

glb, materials, renders = sys.argv[-3:]
scene = load(glb, materials == "diffuse")
scene.camera = next(item for item in scene.objects if item.type == "CAMERA")
scene.render.resolution_percentage = 100
scene.render.image_settings.file_format = "OPEN_EXR"
scene.render.image_settings.color_mode = "RGB"
filter_width = scene.cycles.filter_width

for width, height, stride, samples, seed, output in json.loads(renders):
    # A smaller picture with a narrower filter holds every Nth pixel of the full one.
    scene.render.resolution_x, scene.render.resolution_y = width // stride, height // stride
    scene.cycles.filter_width = filter_width / stride
    scene.cycles.samples, scene.cycles.seed = samples, seed
    start = time.perf_counter()
    bpy.ops.render.render()
    seconds = time.perf_counter() - start
    bpy.data.images["Render Result"].save_render(output)
    print("SECONDS", seconds, flush=True)
