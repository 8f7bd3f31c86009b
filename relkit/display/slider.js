// Shows the precomputed frame that the sliders select. It runs inside its own <div>.
(function (root) {
  const data = JSON.parse(root.querySelector("script[type='application/json']").text);
  const inputs = Array.from(root.querySelectorAll("input"));
  const outputs = root.querySelectorAll("output");
  function update() {
    let frame = 0;
    inputs.forEach(function (input, i) {
      const text = data.values[i][input.value];
      frame = frame * data.values[i].length + Number(input.value);
      outputs[i].textContent = text;
      input.setAttribute("aria-valuetext", text);
    });
    for (const [name, value] of Object.entries(data.frames[frame])) {
      root.querySelector("img").setAttribute(name, value);
    }
  }
  root.addEventListener("input", update);
  // After Back, a browser may move the thumbs without an input event.
  addEventListener("pageshow", update);
  // The theme turns the page on the arrow keys.
  root.addEventListener("keydown", function (event) { event.stopPropagation(); });
  update();
})(document.currentScript.parentElement);
