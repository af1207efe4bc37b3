// What a narrow screen needs: formulas that fit it, and figures that open at full size.
const SMALLEST_SCALE = 0.7;

function fitFormulas() {
  const boxes = [...document.querySelectorAll(".bd-article div.math")];
  for (const box of boxes) box.style.fontSize = "";
  const scales = boxes.map((box) => (box.clientWidth - 2) / box.scrollWidth);
  boxes.forEach((box, n) => {
    if (box.scrollWidth > box.clientWidth) {
      box.style.fontSize = `${Math.max(scales[n], SMALLEST_SCALE)}em`;
    }
  });
  for (const box of boxes) {
    const scrolls = box.scrollWidth > box.clientWidth + 1;
    box.classList.toggle("scrolls", scrolls);
    if (scrolls) box.tabIndex = 0;
  }
}

function openAtFullSize(image) {
  const dialog = document.createElement("dialog");
  const close = document.createElement("button");
  dialog.className = "full-size";
  close.textContent = "Close";
  dialog.append(close, Object.assign(new Image(), { src: image.src, alt: image.alt }));
  dialog.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

addEventListener("DOMContentLoaded", () => {
  for (const image of document.querySelectorAll(".bd-article .cell_output img")) {
    const button = document.createElement("button");
    button.className = "enlarge";
    button.textContent = "Open at full size";
    image.after(button);
    for (const part of [image, button]) part.addEventListener("click", () => openAtFullSize(image));
  }
});

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  // The article changes size when the window does, and when a proof is unfolded.
  const article = document.querySelector(".bd-article");
  if (article) new ResizeObserver(() => requestAnimationFrame(fitFormulas)).observe(article);
});
