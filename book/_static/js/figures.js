// Lets a figure be enlarged and saved, and stacks its panels on a phone.
addEventListener("DOMContentLoaded", () => {
  const phone = matchMedia("(max-width: 576px)");
  const dialog = document.createElement("dialog");
  dialog.className = "enlarged";
  dialog.setAttribute("aria-label", "Enlarged figure");
  dialog.innerHTML = `<form method="dialog"><span></span><a>Save as PNG</a><button autofocus>Close</button></form>
    <div tabindex="0"><img class="dark-light"></div><p>Swipe to see the rest.</p>`;
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  dialog.addEventListener("keydown", (event) => event.stopPropagation()); // arrows turn the page
  document.body.append(dialog);

  // A part of the image, given in fractions of its size.
  function crop(image, [x, y, width, height]) {
    const canvas = document.createElement("canvas");
    canvas.width = width * image.naturalWidth;
    canvas.height = height * image.naturalHeight;
    canvas.getContext("2d").drawImage(image, -x * image.naturalWidth, -y * image.naturalHeight);
    return canvas;
  }

  // On a slide, the sliders' values must be in the picture.
  function withNote(image, note) {
    const line = note ? 50 : 0; // pixels
    const canvas = crop(image, [0, 0, 1, 1 + line / image.naturalHeight]);
    const pen = canvas.getContext("2d");
    pen.fillStyle = "white";
    pen.fillRect(0, image.naturalHeight, canvas.width, line);
    Object.assign(pen, { fillStyle: "#444", font: "30px sans-serif", textAlign: "center" });
    pen.fillText(note, canvas.width / 2, canvas.height - 14, canvas.width);
    return canvas;
  }

  function enlarge(image) {
    const [note, save, large] = dialog.querySelectorAll("span, a, img");
    const sliders = [...image.closest(".relkit-slider")?.querySelectorAll("label") ?? []];
    note.textContent = sliders.map((s) => `${s.firstChild.textContent} = ${s.lastChild.textContent}`).join(", ");
    Object.assign(large, { src: image.src, alt: image.alt });
    save.href = withNote(image, note.textContent).toDataURL("image/png");
    save.download = `${image.closest("[id^='figure-']")?.id ?? "figure"}.png`;
    dialog.showModal();
  }

  function stack(image, frame) {
    frame.querySelectorAll("canvas").forEach((canvas) => canvas.remove());
    const panels = phone.matches && image.naturalWidth ? JSON.parse(image.dataset.panels) : [];
    frame.classList.toggle("stacked", panels.length > 0);
    for (const panel of panels) {
      const canvas = crop(image, panel);
      canvas.style.width = `${panel[2] * image.getAttribute("width")}px`;
      image.before(canvas);
    }
  }

  for (const image of document.querySelectorAll("article img.relkit-figure")) {
    const frame = document.createElement("div");
    frame.className = "figure-frame";
    frame.innerHTML = '<button type="button">Enlarge or save</button>';
    image.replaceWith(frame);
    frame.prepend(image);
    frame.addEventListener("click", () => enlarge(image));
    image.addEventListener("load", () => stack(image, frame)); // also when a slider moves
    phone.addEventListener("change", () => stack(image, frame));
    stack(image, frame);
  }
});
