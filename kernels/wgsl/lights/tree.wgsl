fn kindOf(node: LightNode) -> u32 { return tagOf(node.axis); }

fn childOf(node: u32, side: u32) -> u32 {
  return nthLightNode(node, select(1u, 2u * loadLightNode(node).leftCount, side == 1u));
}

fn representativeOf(tree: u32, node: LightNode) -> Light {
  return loadLight(nthLight(loadLightTree(tree).lights, node.representative));
}

/**
 * One of a cluster's lights, in proportion to brightness, for `fraction` in [0, 1). The CPU's running sums need double
 * precision; walking down the tree gives the same light without them.
 */
fn drawLight(tree: u32, cluster: u32, fraction: f32) -> Light {
  var node = cluster;
  var rest = fraction * loadLightNode(node).intensity.w;
  while (loadLightNode(node).count > 1u) {
    let left = loadLightNode(childOf(node, 0u)).intensity.w;
    node = childOf(node, u32(rest >= left));
    rest -= select(0.0, left, rest >= left);
  }
  return representativeOf(tree, loadLightNode(node));
}

/** The cluster taken as one light at its centroid: the model that samples are compared with. */
fn modelTerm(receiver: Receiver, node: LightNode) -> f32 {
  let position = vec4f(node.centroid.xyz, node.meanNormal.w);
  return plainTerm(receiver, position, node.meanNormal.xyz, node.centroid.w, kindOf(node));
}
