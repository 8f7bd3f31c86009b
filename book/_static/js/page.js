// The controls of a whole page: the code switch, downloads, the contents drawer and printing.
(() => {
  const root = document.documentElement;

  function showCode(isShown) {
    root.classList.toggle("no-code", !isShown);
    const label = document.querySelector(".btn-code-switch .btn__text-container");
    if (label) label.textContent = isShown ? "Hide code" : "Show code";
  }

  window.toggleCode = () => {
    // Keep the reader's place while the page above it changes its length.
    const blocks = document.querySelectorAll("article section > :is(p, h1, h2, h3, .box)");
    const place = [...blocks].find((block) => block.getBoundingClientRect().top > 0);
    const before = place?.getBoundingClientRect().top;
    const isShown = root.classList.contains("no-code");
    localStorage.setItem("code", isShown ? "shown" : "hidden");
    showCode(isShown);
    if (place) scrollBy({ top: place.getBoundingClientRect().top - before, behavior: "instant" });
  };

  function prepareDownload(link) {
    link.download = link.pathname.split("/").pop();
    link.removeAttribute("target");
    if (location.protocol !== "file:") return;
    const content = document.getElementById("page-download").innerHTML;
    link.href = `data:application/octet-stream;base64,${content}`;
  }

  const applyChoice = () => showCode(localStorage.getItem("code") !== "hidden");
  applyChoice(); // before the page is drawn
  addEventListener("DOMContentLoaded", () => {
    applyChoice();
    document.querySelectorAll("a[href*='_sources/']").forEach(prepareDownload);
  });

  // On a phone, the contents would go on covering the section that was chosen.
  addEventListener("click", (event) => {
    event.target.closest("dialog[id$='sidebar-modal'] a[href]")?.closest("dialog").close();
  });

  // Paper is white, and cannot unfold a table.
  let restore = null;
  function prepareForPrint() {
    if (restore) return;
    const theme = root.dataset.theme;
    const folded = document.querySelectorAll(".tag_hide-cell details:not([open])");
    root.dataset.theme = "light";
    folded.forEach((fold) => { fold.open = true; });
    restore = () => {
      root.dataset.theme = theme;
      folded.forEach((fold) => { fold.open = false; });
      restore = null;
    };
  }
  addEventListener("beforeprint", prepareForPrint);
  addEventListener("afterprint", () => restore?.());
  matchMedia("print").addEventListener("change", (print) => print.matches ? prepareForPrint() : restore?.());
})();
