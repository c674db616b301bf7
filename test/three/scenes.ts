// Small three.js scenes. Each sets up `scene`, and may return a camera in place of the one that looks down at z = 0.
import * as THREE from 'three';

const { BackSide, DoubleSide } = THREE;
const [RED, GREEN, BLUE, WHITE] = [
  [255, 0, 0, 255],
  [0, 255, 0, 255],
  [0, 0, 255, 255],
  [255, 255, 255, 255],
];

const set = Object.assign;
function texture(texels, fields = {}) {
  const side = Math.sqrt(texels.length);
  return set(new THREE.DataTexture(Uint8Array.from(texels.flat()), side, side), { needsUpdate: true }, fields);
}
const quarters = (fields) => texture([RED, GREEN, BLUE, WHITE], fields);
/** Large enough that filtering across its edges hardly shows. */
function painted(width, height, texelAt, fields = {}) {
  const texels = Array.from({ length: width * height }, (_, i) =>
    texelAt(((i % width) + 0.5) / width, (Math.floor(i / width) + 0.5) / height),
  );
  const filters = { magFilter: THREE.LinearFilter, minFilter: THREE.LinearFilter, needsUpdate: true };
  return set(new THREE.DataTexture(Uint8Array.from(texels.flat()), width, height), filters, fields);
}
const ramp = (blue, size = 16) => painted(size, size, (u, v) => [255 * u, 255 * v, blue, 255]);
/** Each face has its own lopsided pattern, which fades out toward the seams. */
function face(index) {
  return painted(16, 16, (u, v) => {
    const strength = Math.min(1, 2 * Math.sin(Math.PI * u) * Math.sin(Math.PI * v));
    return [...[u, v, index / 5].map((value) => 128 + 250 * strength * (value - 0.5)), 255];
  });
}
const cube = () => set(new THREE.CubeTexture([0, 1, 2, 3, 4, 5].map(face)), { needsUpdate: true });
const panorama = (fields, width = 64) =>
  painted(
    width,
    32,
    (u, v) => [128 + 120 * Math.sin(2 * Math.PI * u), 255 * v, 128 + 120 * Math.cos(2 * Math.PI * u), 255],
    {
      mapping: THREE.EquirectangularReflectionMapping,
      ...fields,
    },
  );

const basic = (fields) => new THREE.MeshBasicMaterial(fields);
const lambert = (fields) => new THREE.MeshLambertMaterial(fields);
const sheet = (material, z = 0, parts = 1) =>
  new THREE.Mesh(new THREE.PlaneGeometry(2, 2, parts, parts), material).translateZ(z);
const ball = (material) => new THREE.Mesh(new THREE.SphereGeometry(1.5, 48, 32), material);
const blue = () => sheet(basic({ color: 'blue' }), -1);
function placed(object, ...position) {
  object.position.set(...position);
  return object;
}
const sun = (...from) => placed(new THREE.DirectionalLight('white', Math.PI), ...from);
function withAttribute(mesh, name, size, values) {
  mesh.geometry.setAttribute(name, new THREE.Float32BufferAttribute(values.flat(), size));
  return mesh;
}
const wideView = () => new THREE.PerspectiveCamera(100).rotateY(0.9).rotateX(0.5);
const tilted = (fields) => texture([[170, 200, 225, 255]], fields);

function normalMapped({ map, tangents, mirrored, ...fields }) {
  return (scene) => {
    const mesh = sheet(lambert({ normalMap: tilted(map), ...fields }));
    if (tangents) mesh.geometry.computeTangents();
    if (mirrored) mesh.scale.x = -1;
    if (fields.side) mesh.rotateY(Math.PI);
    scene.add(
      mesh,
      set(sun(1, 0, 1), { color: new THREE.Color('red') }),
      set(sun(0, 1, 1), { color: new THREE.Color('lime') }),
    );
  };
}

function brushed(fields, tangents = false) {
  return (scene) => {
    const mesh = sheet(new THREE.MeshPhysicalMaterial({ color: 0, roughness: 0.4, anisotropy: 0.8, ...fields }));
    if (tangents) mesh.geometry.computeTangents();
    scene.add(mesh, sun(1, 1, 2));
  };
}

function showing(background, fields = {}) {
  return (scene, renderer) => {
    set(scene, { background: background(renderer), ...fields }).add(sheet(basic(), 9));
    return wideView();
  };
}

function mirroring(environment, fields = {}) {
  return (scene, renderer) => {
    set(scene, { environment: environment(renderer), ...fields });
    scene.add(ball(new THREE.MeshStandardMaterial({ metalness: 1, roughness: 0 })));
  };
}

const addRamp = (scene) => scene.add(sheet(basic({ map: ramp(0) })));
const turn = new THREE.Euler(0.4, 1, 0.2);
const scale = (x, y) => new THREE.Vector2(x, y);

/** three draws these as Lightweave does, and there is no warning. */
export const MATCHING = {
  'an emissive back side': (s) =>
    s.add(new THREE.Mesh(new THREE.BoxGeometry(10, 10, 10), lambert({ color: 0, emissive: 'white', side: BackSide }))),
  'a dome around a sunlit sheet': (s) =>
    s.add(
      new THREE.Mesh(new THREE.SphereGeometry(50), basic({ color: 'red', side: BackSide })),
      sheet(lambert()).translateX(1),
      sun(0, 0, 1),
    ),
  'a dome on a wider ground': (s) => {
    const ground = sheet(lambert());
    ground.scale.setScalar(900);
    s.add(new THREE.Mesh(new THREE.SphereGeometry(9), basic({ side: BackSide })), ground, sun(0, 0, 1));
  },
  'Phong with no highlight': (s) => s.add(sheet(new THREE.MeshPhongMaterial({ color: 0, specular: 0 })), sun(0, 0, 1)),
  'Phong with a red highlight': (s) =>
    s.add(sheet(new THREE.MeshPhongMaterial({ color: 0, specular: 'red' })), sun(0, 0, 1)),
  'Phong with both': (s) =>
    s.add(sheet(new THREE.MeshPhongMaterial({ color: 0x8080a0, specular: 0x808000 })), sun(0, 0, 1)),
  'a specular map': (s) =>
    s.add(sheet(new THREE.MeshPhongMaterial({ color: 0, specular: 'grey', specularMap: quarters() })), sun(0, 0, 1)),
  'a standard material': (s) =>
    s.add(sheet(new THREE.MeshStandardMaterial({ color: 'orange', roughness: 0.6 })), sun(1, 0, 2)),
  'a colour above 1': (s) => s.add(sheet(basic({ color: new THREE.Color(3, 0.5, 0) }))),
  'an override material': (s) => set(s, { overrideMaterial: basic({ color: 'red' }) }).add(blue()),
  'vertex alpha': (s) =>
    s.add(
      withAttribute(
        sheet(basic({ vertexColors: true, transparent: true })),
        'color',
        4,
        [0, 0.5, 0.5, 1].map((a) => [1, 0, 0, a]),
      ),
      blue(),
    ),
  'a map with alpha beside an even alphaMap': (s) =>
    s.add(
      sheet(basic({ map: texture([[255, 0, 0, 128]]), alphaMap: texture([[0, 128, 0, 255]]), transparent: true })),
      blue(),
    ),
  'a map with alpha beside a flipped alphaMap': (s) => {
    const map = texture([255, 128, 64, 255].map((alpha) => [255, 0, 0, alpha]));
    s.add(sheet(basic({ map, alphaMap: quarters({ flipY: true }), transparent: true })), blue());
  },
  'an alpha test with blending': (s) =>
    s.add(
      sheet(basic({ map: texture([255, 160, 100, 0].map((a) => [255, 0, 0, a])), alphaTest: 0.5, transparent: true })),
      blue(),
    ),
  'additive blending': (s) =>
    s.add(sheet(basic({ map: quarters(), opacity: 0.5, transparent: true, blending: THREE.AdditiveBlending })), blue()),
  'multiply blending': (s) =>
    s.add(
      sheet(basic({ map: quarters(), transparent: true, premultipliedAlpha: true, blending: THREE.MultiplyBlending })),
      sheet(basic({ color: 'yellow' }), -1),
    ),
  'no blending': (s) =>
    s.add(sheet(basic({ color: 'red', opacity: 0.2, transparent: true, blending: THREE.NoBlending })), blue()),
  ...Object.fromEntries(
    [2, 100].map((distance) => [
      `a level of detail from ${distance} on`,
      (s) =>
        s.add(
          new THREE.LOD()
            .addLevel(sheet(basic({ color: 'red' })), 0)
            .addLevel(sheet(basic({ color: 'blue' }), 0.01), distance),
        ),
    ]),
  ),
  'a hemisphere light along +Z': (s) =>
    s.add(sheet(lambert()), placed(new THREE.HemisphereLight('white', 0, Math.PI), 0, 0, 1)),
  'two hemisphere lights and an ambient one': (s) =>
    s.add(
      ball(lambert()),
      placed(new THREE.HemisphereLight('red', 'blue', 2), 1, 1, 0),
      placed(new THREE.HemisphereLight('lime', 0, 2), -1, 0, 1),
      new THREE.AmbientLight('white', 0.5),
    ),
  'an ambient light with an environment': (s) =>
    set(s, { environment: panorama() }).add(sheet(lambert()).translateX(1), new THREE.AmbientLight('red', 1)),
  'a spot light': (s) => s.add(sheet(lambert()), placed(new THREE.SpotLight('white', 9, 0, 0.5, 0.7), 0.5, 0, 2)),

  'a normal map': normalMapped({}),
  'a flipped normal map': normalMapped({ map: { flipY: true } }),
  'a normal map with two strengths': normalMapped({ normalScale: scale(0.5, -1) }),
  'a turned normal map': normalMapped({ map: { rotation: 1 } }),
  'a turned, mirrored and flipped normal map': normalMapped({
    map: { rotation: 1, repeat: scale(-1, 1), flipY: true },
  }),
  'a normal map with tangents': normalMapped({ tangents: true, normalScale: scale(1, -1) }),
  'a turned and flipped normal map with tangents': normalMapped({ tangents: true, map: { rotation: 1, flipY: true } }),
  'a normal map on a mirrored mesh': normalMapped({ mirrored: true }),
  'a normal map on a back side': normalMapped({ side: BackSide }),
  'a normal map with tangents on a back side': normalMapped({ side: BackSide, tangents: true }),
  'a normal map on the back of two sides': normalMapped({ side: DoubleSide }),
  'an object-space normal map': normalMapped({ normalMapType: THREE.ObjectSpaceNormalMap }),
  'an object-space normal map on a back side': normalMapped({
    normalMapType: THREE.ObjectSpaceNormalMap,
    side: BackSide,
  }),
  'an object-space normal map that varies': (s) => {
    const normalMap = painted(32, 32, (u, v) => [60 + 130 * u, 230, 60 + 130 * v, 255], { rotation: 0.3 });
    const mesh = sheet(lambert({ normalMap, normalMapType: THREE.ObjectSpaceNormalMap }), 0, 3);
    mesh.geometry.rotateX(-Math.PI / 2);
    s.add(mesh.rotateX(Math.PI / 2), sun(1, 2, 2));
  },
  anisotropy: brushed({ anisotropyRotation: 0.7 }),
  'anisotropy with tangents': brushed({ anisotropyRotation: 0.7 }, true),
  'anisotropy with a normal map': brushed({ anisotropyRotation: 0.7, normalMap: texture([[128, 128, 255, 255]]) }),
  'an anisotropy map': brushed({ anisotropyMap: texture([[218, 218, 255, 255]]) }),

  ...Object.fromEntries(
    [
      [2, 3],
      [1, 2],
      [3, 0],
    ].map(([first, second]) => [
      `UV sets ${first} and ${second}`,
      (s) => {
        const mesh = sheet(
          lambert({
            map: set(ramp(0), { channel: first }),
            emissive: 'grey',
            emissiveMap: quarters({ channel: second }),
          }),
        );
        withAttribute(mesh, 'uv1', 2, [
          [1, 1],
          [0, 1],
          [1, 0],
          [0, 0],
        ]);
        withAttribute(mesh, 'uv2', 2, [
          [0, 0],
          [1, 0],
          [0, 1],
          [1, 1],
        ]);
        s.add(
          withAttribute(mesh, 'uv3', 2, [
            [0, 0],
            [0, 1],
            [1, 0],
            [1, 1],
          ]),
          sun(0, 0, 1),
        );
      },
    ]),
  ),
  'a displacement map': (s) => {
    s.add(
      sheet(
        lambert({ color: 0, emissive: 'red', displacementMap: ramp(0), displacementScale: 2, displacementBias: -1 }),
        -1,
        8,
      ),
      blue(),
    );
  },
  'a skinned and morphed mesh': (s) => {
    const mesh = new THREE.SkinnedMesh(new THREE.PlaneGeometry(3, 3), lambert({ color: 0xa0a0a0 }));
    const { geometry } = mesh;
    geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(Array(16).fill(0), 4));
    withAttribute(mesh, 'skinWeight', 4, Array(4).fill([1, 0, 0, 0]));
    const bent = geometry.clone().rotateX(0.8).attributes;
    set(geometry.morphAttributes, { position: [geometry.attributes.position.clone()], normal: [bent.normal] });
    const bone = new THREE.Bone();
    set(mesh, { morphTargetInfluences: [0.5] })
      .add(bone)
      .bind(new THREE.Skeleton([bone]));
    bone.rotateY(0.6);
    s.add(mesh, sun(1, -1, 1));
  },

  'a view offset': (s, _, camera) => {
    addRamp(s);
    camera.setViewOffset(16, 16, 0, 4, 8, 8);
  },
  'a near plane behind the camera': (s, _, camera) => {
    addRamp(s);
    set(camera.translateZ(-5), { near: -9 }).updateProjectionMatrix();
  },
  'a view that is upside down': (s) => {
    s.add(sheet(basic({ map: ramp(0), side: DoubleSide })));
    return new THREE.OrthographicCamera(-1, 1, -1, 1).translateZ(3);
  },
  'a perspective view offset with a film offset': (s) => {
    addRamp(s);
    const camera = set(new THREE.PerspectiveCamera(40).translateZ(3), { filmOffset: 2, zoom: 1.5 });
    camera.setViewOffset(16, 16, 1, 7, 8, 8);
    return camera;
  },

  'a background colour': showing(() => new THREE.Color(0.2, 0.4, 0.9)),
  'a background picture': showing(
    () =>
      set(
        painted(32, 16, (u, v) => [255 * u, 255 * v, 0, 255]),
        { offset: scale(0.2, 0) },
      ),
    { backgroundIntensity: 0.5 },
  ),
  'a panorama as the background': showing(() => panorama({ colorSpace: 'srgb' }), {
    backgroundRotation: turn,
    backgroundIntensity: 2,
  }),
  'a square, flipped panorama as the background': showing(() => panorama({ flipY: true }, 32)),
  'a cube as the background': showing(cube, { backgroundRotation: turn }),
  'a cube of canvases as the background': showing(() => {
    const faces = cube().image.map(({ image }) => {
      const canvas = new OffscreenCanvas(16, 16);
      canvas.getContext('2d').putImageData(new ImageData(new Uint8ClampedArray(image.data), 16), 0, 0);
      return canvas;
    });
    return set(new THREE.CubeTexture(faces), { needsUpdate: true, colorSpace: 'srgb' });
  }),
  'an environment with no background': showing(() => null, { environment: panorama() }),
  'a panorama as the environment': mirroring(() => panorama(), { environmentRotation: turn }),
  'a cube as the environment': mirroring(cube, { environmentRotation: turn, environmentIntensity: 0.5 }),
  'a PMREM as the environment': mirroring(
    (renderer) => new THREE.PMREMGenerator(renderer).fromCubemap(cube()).texture,
    { environmentRotation: turn },
  ),
  'a render target as a map': (s, renderer, camera) => {
    const target = new THREE.WebGLRenderTarget(16, 16);
    renderer.setRenderTarget(target);
    renderer.render(addRamp(new THREE.Scene()), camera);
    s.add(sheet(basic({ map: target.texture })));
  },
};

const holding = (material) => (s) => s.add(sheet(material()));

/** Lightweave can't draw these as three does. Each comes with its warning. */
export const WARNED = [
  [/culled side of "wall"/, (s) => s.add(set(sheet(basic()), { name: 'wall' }).rotateY(Math.PI))],
  [/culled side/, (s) => s.add(new THREE.Mesh(new THREE.BoxGeometry(), basic({ side: BackSide })))],
  [/beyond its far plane/, (s) => s.add(sheet(basic(), -200))],
  [/sees the RectAreaLight/, (s) => s.add(new THREE.RectAreaLight('white', 1, 1, 1))],
  [/its map is ignored/, (s) => s.add(set(new THREE.SpotLight(), { map: quarters() }))],
  [/its blending is taken for normal/, holding(() => lambert({ blending: THREE.AdditiveBlending }))],
  [/highlight is dimmed/, holding(() => new THREE.MeshPhongMaterial({ specular: 'white' }))],
  [
    /alphaMap lies differently/,
    holding(() =>
      basic({ transparent: true, map: texture([RED, RED, RED, [0, 0, 0, 0]]), alphaMap: quarters({ rotation: 1 }) }),
    ),
  ],
  [
    /its emissiveMap is left out, as a material can read only two/,
    holding(() =>
      lambert({
        transparent: true,
        map: quarters(),
        alphaMap: quarters({ channel: 3 }),
        emissiveMap: quarters({ channel: 2 }),
      }),
    ),
  ],
  [
    /UVs overlap/,
    (s) =>
      s.add(
        new THREE.Mesh(
          new THREE.BoxGeometry(),
          lambert({ normalMap: tilted(), normalMapType: THREE.ObjectSpaceNormalMap }),
        ),
      ),
  ],
  [/writes no colour/, holding(() => basic({ colorWrite: false }))],
  [/its depthTest is ignored/, holding(() => basic({ depthTest: false }))],
  [/its clippingPlanes is ignored/, holding(() => basic({ clippingPlanes: [new THREE.Plane()] }))],
  [/its onBeforeCompile is ignored/, holding(() => set(basic(), { onBeforeCompile() {} }))],
  ...['aoMap', 'lightMap', 'bumpMap', 'envMap'].map((slot) => [
    new RegExp(`its ${slot} is ignored`),
    holding(() => lambert({ [slot]: quarters() })),
  ]),
  [/its diffuseRoughness is ignored/, holding(() => new THREE.MeshPhysicalMaterial({ diffuseRoughness: 1 }))],
  [/not blurred/, (s) => set(s, { background: panorama(), backgroundBlurriness: 0.5 })],
  [/only the "renderer" option/, (s) => set(s, { environment: new THREE.WebGLCubeRenderTarget(4).texture })],
];

export function build(setUp, renderer = undefined) {
  const scene = new THREE.Scene();
  const usual = new THREE.OrthographicCamera(-1, 1, 1, -1, 0.01, 100).translateZ(3);
  const own = setUp(scene, renderer, usual);
  return { scene, camera: own?.isCamera ? own : usual };
}
