"""Loads a GLB into Blender for Cycles, with no denoiser and no adaptive sampling."""
import bpy
import numpy

numpy.bool = bool  # The glTF importer of Blender 3.4 still uses it.


def emits(node):
    return node.inputs["Emission"].is_linked or any(node.inputs["Emission"].default_value[:3])


def emit_from_front(material):
    """Cycles' surfaces shine from both sides, and a lamp's back under a ceiling would cost it fireflies."""
    tree = material.node_tree
    for node in [node for node in tree.nodes if node.type == "BSDF_PRINCIPLED" and emits(node)]:
        strength = node.inputs["Emission Strength"]
        front = tree.nodes.new("ShaderNodeMath")
        front.operation = "MULTIPLY_ADD"
        front.inputs[1].default_value = -strength.default_value
        front.inputs[2].default_value = strength.default_value
        tree.links.new(tree.nodes.new("ShaderNodeNewGeometry").outputs["Backfacing"], front.inputs[0])
        tree.links.new(front.outputs[0], strength)


def make_lambertian(material):
    """The importer ignores KHR_materials_specular, which would leave Cycles a glossy lobe to pay for."""
    tree = material.node_tree
    for node in [node for node in tree.nodes if node.type == "BSDF_PRINCIPLED"]:
        node.inputs["Specular"].default_value = 0
        if emits(node) or node.inputs["Alpha"].is_linked or node.inputs["Alpha"].default_value < 1:
            continue
        diffuse = tree.nodes.new("ShaderNodeBsdfDiffuse")
        diffuse.inputs["Color"].default_value = node.inputs["Base Color"].default_value
        for old, new in (("Base Color", "Color"), ("Normal", "Normal")):
            for link in node.inputs[old].links:
                tree.links.new(link.from_socket, diffuse.inputs[new])
        for link in node.outputs[0].links:
            tree.links.new(diffuse.outputs[0], link.to_socket)


def load(glb, lambertian):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=glb)
    for material in bpy.data.materials:
        material.use_nodes = True
        if material.use_backface_culling:
            emit_from_front(material)
        if lambertian:
            make_lambertian(material)
    scene = bpy.context.scene
    # Bounce limits and clamping stay at their defaults, which favour its speed.
    scene.render.engine = "CYCLES"
    scene.cycles.use_denoising = False
    scene.cycles.use_adaptive_sampling = False
    return scene
