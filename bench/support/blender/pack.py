"""Saves a folder from export.ts as FOLDER/scene.blend, ready for bake.py: blender -b -P pack.py -- FOLDER"""
import os
import sys

import bpy

sys.dont_write_bytecode = True
sys.path.append(os.path.dirname(__file__))
from scene import load

folder = sys.argv[-1]
load(folder)
scene = bpy.context.scene
scene.render.engine = "CYCLES"
# Bounce limits and clamping stay at their defaults, which favour its speed. Debian's build has no denoiser.
scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False

meshes = [item for item in scene.objects if item.type == "MESH"]
for mesh in meshes:
    mesh.select_set(True)
# Cycles builds the scene anew for each object that it bakes, so one object is its fastest case.
bpy.context.view_layer.objects.active = max(meshes, key=lambda mesh: mesh.data.has_custom_normals)
bpy.ops.object.join()
layers = bpy.context.object.data.uv_layers
layers.active = layers[1]
layers[0].active_render = True

for image in bpy.data.images:
    image.pack()
bpy.ops.wm.save_as_mainfile(filepath=os.path.join(folder, "scene.blend"))
