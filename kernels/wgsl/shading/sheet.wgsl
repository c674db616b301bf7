// What glass reflects of a shadow ray.

fn dielectricFresnel(cosine: f32, eta: f32) -> f32 {
  let beyondSquared = 1.0 - (1.0 - cosine * cosine) / (eta * eta);
  if (beyondSquared <= 0.0) { return 1.0; }
  let beyond = sqrt(beyondSquared);
  let parallel = (eta * cosine - beyond) / (eta * cosine + beyond);
  let perpendicular = (cosine - eta * beyond) / (cosine + eta * beyond);
  return (parallel * parallel + perpendicular * perpendicular) * 0.5;
}

/** The share that passes two parallel faces, with all the bounces between them. */
fn sheetTransmittance(material: Material, maps: MapValues, cosine: f32) -> f32 {
  var fresnel = dielectricFresnel(cosine, material.ior);
  // As KHR_materials_specular has it. Under total internal reflection the light has nowhere else to go.
  if (material.specularOnGlass && !material.specularAbsorbs && fresnel < 1.0) {
    let colour = material.specularColor.rgb * maps.specularColor;
    let headOn = square((material.ior - 1.0) / (material.ior + 1.0));
    let tinted = saturate(headOn * max(colour.r, max(colour.g, colour.b)));
    fresnel = mix(tinted, 1.0, saturate((fresnel - headOn) / (1.0 - headOn))) * saturate(material.specular * maps.specular);
  }
  return (1.0 - fresnel) / (1.0 + fresnel);
}
