# Renders a GLB with Cycles. Arguments after "--": the GLB, then a JSON list of [width, height, samples, seed, output].
import json
import sys
import time

import bpy
import numpy

# Blender 3.4's glTF importer uses a name that NumPy has dropped.
numpy.bool = bool

glb, renders = sys.argv[sys.argv.index("--") + 1 :]
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=glb)
scene = bpy.context.scene
scene.camera = next(item for item in scene.objects if item.type == "CAMERA")
scene.render.engine = "CYCLES"
scene.render.resolution_percentage = 100
scene.render.image_settings.file_format = "OPEN_EXR"
scene.render.image_settings.color_mode = "RGB"
cycles = scene.cycles
cycles.use_denoising = False
cycles.use_adaptive_sampling = False
# Bounce limits and clamping stay at their defaults, which favour its speed.

for width, height, samples, seed, output in json.loads(renders):
    scene.render.resolution_x, scene.render.resolution_y = width, height
    cycles.samples, cycles.seed = samples, seed
    start = time.perf_counter()
    bpy.ops.render.render()
    seconds = time.perf_counter() - start
    bpy.data.images["Render Result"].save_render(output)
    print("SECONDS", seconds, flush=True)
