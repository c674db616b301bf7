"""Lightweave's materials as the cheapest Cycles nodes that come close to them."""
import math

import bpy
import numpy

# Below this GGX alpha, Lightweave's surfaces are perfect mirrors.
SMOOTH_ALPHA = 0.003
# A dielectric that reflects more than this head-on is a loader's blend of metal and paint.
MAX_DIELECTRIC_F0 = 0.2
EXTENSIONS = {"repeat": "REPEAT", "clamp": "EXTEND"}
# Cycles takes a bump's slope across a pixel, so the larger pixels of a strided reference would show another surface.
LEFT_OUT_MAPS = {"bumpMap"}


class Graph:
    def __init__(self, tree):
        self.tree = tree
        tree.nodes.clear()

    def add(self, kind, inputs=None, **properties):
        """Returns a new node's outputs. Each input is a constant or another node's output."""
        node = self.tree.nodes.new(f"ShaderNode{kind}")
        for name, value in properties.items():
            setattr(node, name, value)
        for name, value in (inputs or {}).items():
            socket = node.inputs[name]
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, socket)
            else:
                socket.default_value = (*value, 1) if socket.type == "RGBA" else value
        return node.outputs

    def math(self, operation, *operands, kind="Math"):
        return self.add(kind, dict(enumerate(operands)), operation=operation)[0]

    def mix(self, share, first, second):
        return self.add("MixShader", {0: share, 1: first, 2: second})[0]

    def sum(self, first, second):
        return self.add("AddShader", {0: first, 1: second})[0]

    def by_side(self, front, back):
        return self.math("MULTIPLY_ADD", self.add("NewGeometry")["Backfacing"], back - front, front)


def linear_texels(texture):
    texels = texture["data"].reshape(texture["height"], texture["width"], 4).astype(numpy.float32)
    if texture["data"].dtype == numpy.uint8:
        texels /= 255
        if texture["srgb"]:
            rgb = texels[..., :3]
            texels[..., :3] = numpy.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return texels


def create_image(rgb, **options):
    """In memory, so that no file is decoded while Cycles is timed. Blender's rows start at the bottom."""
    height, width = rgb.shape[:2]
    pixels = numpy.ones((height, width, 4), numpy.float32)
    pixels[..., :3] = rgb[::-1]
    image = bpy.data.images.new("texture", width, height, **options)
    image.pixels.foreach_set(pixels.ravel())
    return image


def read_map(graph, texture_map, image):
    a, b, c, d, e, f = texture_map.get("transform", (1, 0, 0, 1, 0, 0))
    wrap = texture_map.get("wrapU", "repeat")
    if b or c or texture_map.get("uvSet") or wrap != texture_map.get("wrapV", "repeat") or wrap not in EXTENSIONS:
        raise ValueError(f"the mapping of texture {texture_map['texture']['name']} is not converted")
    inputs = {}
    if (a, d, e, f) != (1, 1, 0, 0):
        uv = graph.add("TexCoord")["UV"]
        inputs["Vector"] = graph.math("MULTIPLY_ADD", uv, (a, d, 1), (e, 1 - d - f, 0), kind="VectorMath")
    interpolation = "Closest" if texture_map.get("nearest") else "Linear"
    return graph.add("TexImage", inputs, image=image, extension=EXTENSIONS[wrap], interpolation=interpolation)[0]


def base_colour(graph, material, adjust=lambda rgb: rgb):
    """`adjust` is applied to the texels here, so that it costs Cycles nothing."""
    factor, texture_map = numpy.array(material["baseColor"], numpy.float32), material.get("baseColorMap")
    if not texture_map:
        return tuple(adjust(factor.clip(0, 1)))
    rgb = adjust((linear_texels(texture_map["texture"])[..., :3] * factor).clip(0, 1))
    encoded = numpy.where(rgb <= 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return read_map(graph, texture_map, create_image(encoded))


def glossy(graph, colour, roughness):
    inputs = {"Color": colour, "Roughness": roughness}
    return graph.add("BsdfGlossy", inputs, distribution="GGX" if roughness else "SHARP")[0]


def principled(graph, inputs):
    return graph.add("BsdfPrincipled", inputs, distribution="GGX")[0]


def metal(graph, material, roughness):
    if min(material["baseColor"]) == 1 and "baseColorMap" not in material:
        return glossy(graph, (1, 1, 1), roughness)
    return principled(graph, {"Base Color": base_colour(graph, material), "Metallic": 1, "Roughness": roughness})


def dielectric(graph, material, roughness):
    specular, ior = material["specular"], material["ior"]
    if specular == 0:
        return graph.add("BsdfDiffuse", {"Color": base_colour(graph, material)})[0]
    plain_f0 = ((ior - 1) / (ior + 1)) ** 2
    f0 = numpy.minimum(1, plain_f0 * numpy.array(material["specularColor"]))
    # Cycles adds its lobes, so the base is dimmed by the mean of Schlick's term over the hemisphere.
    passed = 1 - specular * (20 * f0.max() + 1) / 21
    underside = 1 - (1 - plain_f0) * 20 / 21 / ior**2 if material["varnished"] else 0
    colour = base_colour(graph, material, lambda rgb: passed * rgb * (1 - underside) / (1 - rgb * underside))
    if f0.max() > MAX_DIELECTRIC_F0:
        return graph.sum(graph.add("BsdfDiffuse", {"Color": colour})[0], glossy(graph, specular * f0, roughness))
    return principled(graph, {"Base Color": colour, "Specular": specular * f0.max() / 0.08, "Roughness": roughness})


def sheet(graph, material, roughness):
    # The Fresnel node inverts the index on a back face, and a sheet has no inside.
    fresnel = graph.add("Fresnel", {"IOR": graph.by_side(material["ior"], 1 / material["ior"])})[0]
    both_faces = graph.math("DIVIDE", fresnel, graph.math("MULTIPLY_ADD", fresnel, 0.5, 0.5))
    through = graph.add("BsdfTransparent", {"Color": base_colour(graph, material)})[0]
    return graph.mix(both_faces, through, glossy(graph, (1, 1, 1), roughness))


def solid_glass(graph, material, roughness):
    inputs = {"IOR": material["ior"], "Roughness": roughness}
    tint = base_colour(graph, material, numpy.sqrt)
    if tint != (1, 1, 1):
        return principled(graph, {**inputs, "Base Color": tint, "Transmission": 1})
    if material["attenuationDistance"]:
        # Beer's law by the ray's length, which spares Cycles its volume kernels.
        lengths = graph.by_side(0, 1 / material["attenuationDistance"])
        inside = graph.math("MULTIPLY", lengths, graph.add("LightPath")["Ray Length"])
        tint = graph.add("Gamma", {"Color": material["attenuationColor"], "Gamma": inside})[0]
    return graph.add("BsdfGlass", {**inputs, "Color": tint}, distribution="GGX" if roughness else "SHARP")[0]


def blend(graph, share, first, second):
    """Builds only the sides that count."""
    return first() if share == 0 else second() if share == 1 else graph.mix(share, first(), second())


def with_opacity(graph, material, shader):
    opacity, texture_map = material["opacity"], material.get("opacityMap")
    if texture_map:
        values = opacity * linear_texels(texture_map["texture"])[..., [texture_map.get("channel", 0)]]
        opacity = read_map(graph, texture_map, create_image(values, is_data=True))
    elif opacity == 1:
        return shader
    if "alphaCutoff" in material:
        opacity = graph.math("GREATER_THAN", opacity, math.nextafter(material["alphaCutoff"], 0))
    return graph.mix(opacity, graph.add("BsdfTransparent")[0], shader)


def create_material(material):
    maps = {name for name in material if name.endswith("Map")} - {"baseColorMap", "opacityMap"} - LEFT_OUT_MAPS
    unknown = [*maps, *(name for name in ("clearcoat", "unlit") if material[name])]
    if unknown:
        raise ValueError(f"material {material['name']}: {', '.join(unknown)} is not converted")
    result = bpy.data.materials.new(material["name"])
    result.use_nodes = True
    graph = Graph(result.node_tree)
    lobe = (graph, material, material["roughness"] if material["roughness"] ** 2 >= SMOOTH_ALPHA else 0)
    glass = sheet if material["thin"] else solid_glass
    shader = blend(
        graph,
        material["metallic"],
        lambda: blend(graph, material["transmission"], lambda: dielectric(*lobe), lambda: glass(*lobe)),
        lambda: metal(*lobe),
    )
    if any(material["emission"]):
        strength = 1 if material["emitsBothSides"] else graph.by_side(1, 0)
        shader = graph.sum(shader, graph.add("Emission", {"Color": material["emission"], "Strength": strength})[0])
    graph.add("OutputMaterial", {"Surface": with_opacity(graph, material, shader)})
    return result
