import { encodeImage, loadScene, render } from 'lightweave';

async function show(source) {
  const { image, exposure, stats } = await render(await loadScene(source), { width: 256, quality: 'draft' });
  const png = await encodeImage(image, 'png', { exposure });
  document.querySelector('img').src = URL.createObjectURL(new Blob([png]));
  document.title = `${stats.triangles} triangles, threads: ${stats.threads}`;
}

document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  show(event.dataTransfer);
};
show('demo:cornell');
