// Renders a three.js scene through its camera.
import { render, writeImage } from 'lightweave';
import { fromThree } from 'lightweave/three';
import * as THREE from 'three';

const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(), new THREE.MeshStandardMaterial({ color: 'tomato' }));
const floor = new THREE.Mesh(new THREE.BoxGeometry(12, 0.2, 12), new THREE.MeshLambertMaterial());
floor.position.y = -2;
const sun = new THREE.DirectionalLight('white', 3);
sun.position.set(2, 4, 3);
const scene = new THREE.Scene().add(knot, floor, sun, new THREE.HemisphereLight('lightblue', 'black'));
const camera = new THREE.PerspectiveCamera(40, 4 / 3);
camera.position.set(0, 3, 8);
camera.lookAt(0, 0, 0);

const { image } = await render(fromThree(scene, camera), { width: 256, quality: 'draft' });
await writeImage('three.png', image);
