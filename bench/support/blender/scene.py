"""Builds a Blender scene from a folder that export.ts wrote. Coordinates stay Lightweave's, with +Y up."""
import json
import os

import bpy
import numpy
from materials import Graph, create_image, create_material, linear_texels
from mathutils import Matrix, Vector

# Blender's latitude-longitude maps have +Z up.
Y_UP_TO_Z_UP = Matrix(((1, 0, 0), (0, 0, -1), (0, 1, 0)))


def read_folder(folder):
    with open(os.path.join(folder, "arrays.bin"), "rb") as file:
        arrays = file.read()

    def revive(item):
        return numpy.frombuffer(arrays, item["dtype"], item["count"], item["offset"]) if "dtype" in item else item

    with open(os.path.join(folder, "scene.json")) as file:
        return json.load(file, object_hook=revive)


def to_matrix(columns):
    return numpy.array(columns, numpy.float64).reshape(4, 4).T


def add_object(data):
    item = bpy.data.objects.new(data.name, data)
    bpy.context.scene.collection.objects.link(item)
    return item


def set_normals(mesh, normals, corners):
    """Lightweave turns a vertex normal to its triangle's side, and drops one that lies sideways."""
    faces = numpy.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, None]
    faces, normals = (v / (numpy.linalg.norm(v, axis=-1, keepdims=True) + 1e-30) for v in (faces, normals))
    agreement = (faces * normals).sum(-1, keepdims=True)
    if abs(agreement).min() > 1 - 1e-6:
        return
    normals = numpy.where(abs(agreement) > 0.05, normals * numpy.sign(agreement), faces)
    mesh.polygons.foreach_set("use_smooth", numpy.ones(len(corners), bool))
    mesh.use_auto_smooth = True
    mesh.normals_split_custom_set(normals.reshape(-1, 3).tolist())


def add_instance(instance, material):
    source, transform = instance["mesh"], to_matrix(instance["transform"])
    if "colors" in source:
        raise ValueError(f"{instance['name']}: vertex colours are not converted")
    # An object's own matrix cannot shear, so the vertices are moved.
    linear = transform[:3, :3]
    positions = source["positions"].reshape(-1, 3) @ linear.T + transform[:3, 3]
    triangles = source["indices"].reshape(-1, 3).astype(numpy.int32)
    triangles = triangles[(triangles != numpy.roll(triangles, 1, 1)).all(1)]
    if numpy.linalg.det(linear) < 0:
        triangles = triangles[:, ::-1]
    mesh = bpy.data.meshes.new(instance["name"])
    mesh.vertices.add(len(positions))
    mesh.vertices.foreach_set("co", positions.astype(numpy.float32).ravel())
    mesh.loops.add(triangles.size)
    mesh.loops.foreach_set("vertex_index", triangles.ravel())
    mesh.polygons.add(len(triangles))
    mesh.polygons.foreach_set("loop_start", numpy.arange(0, triangles.size, 3, numpy.int32))
    mesh.polygons.foreach_set("loop_total", numpy.full(len(triangles), 3, numpy.int32))
    mesh.update(calc_edges=True)
    for uv_set in source.get("uvs") or []:
        uvs = uv_set.reshape(-1, 2)[triangles] * (1, -1) + (0, 1)
        mesh.uv_layers.new().data.foreach_set("uv", uvs.astype(numpy.float32).ravel())
    if "normals" in source and len(triangles):
        normals = source["normals"].reshape(-1, 3) @ numpy.linalg.pinv(linear)
        set_normals(mesh, normals[triangles], positions[triangles])
    mesh.materials.append(material)
    add_object(mesh)


def add_sun(light):
    if light["type"] != "directional":
        raise ValueError(f"{light['name']}: {light['type']} lights are not converted")
    sun = bpy.data.lights.new(light["name"], "SUN")
    sun.energy = max(light["irradiance"])
    sun.color = [value / sun.energy for value in light["irradiance"]]
    sun.angle = 0
    add_object(sun).rotation_euler = Vector(light["direction"]).to_track_quat("-Z", "Y").to_euler()


def add_sky(sky):
    world = bpy.context.scene.world = bpy.data.worlds.new("sky")
    world.use_nodes = True
    graph, colour = Graph(world.node_tree), sky["radiance"]
    if "map" in sky:
        to_world = to_matrix(sky["transform"])[:3, :3] if "transform" in sky else numpy.identity(3)
        _, rotation, scale = (Y_UP_TO_Z_UP @ Matrix(to_world.T.tolist())).to_4x4().decompose()
        mapping = {"Vector": graph.add("TexCoord")["Generated"], "Rotation": rotation.to_euler(), "Scale": scale}
        image = create_image(linear_texels(sky["map"])[..., :3] * colour, float_buffer=True)
        colour = graph.add("TexEnvironment", {"Vector": graph.add("Mapping", mapping)[0]}, image=image)[0]
    graph.add("OutputWorld", {"Surface": graph.add("Background", {"Color": colour})[0]})


def add_camera(source):
    transform = to_matrix(source["transform"])
    if source["projection"] != "perspective" or numpy.linalg.det(transform) < 0:
        raise ValueError("orthographic and mirroring cameras are not converted")
    camera = bpy.data.cameras.new("camera")
    camera.sensor_fit = "HORIZONTAL"
    camera.clip_start, camera.clip_end = source.get("near") or 1e-4, 1e6
    bpy.context.scene.camera = add_object(camera)
    bpy.context.scene.camera.matrix_world = Matrix(transform.tolist())


def load(folder):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    source = read_folder(folder)
    materials = [create_material(material) for material in source["materials"]]
    for instance in source["instances"]:
        add_instance(instance, materials[instance["material"]])
    for light in source["lights"]:
        add_sun(light)
    if "environment" in source:
        add_sky(source["environment"])
    add_camera(source["camera"])
    return source["view"]
