// Fits tables and formulas to a narrow page, so that none is cut off.
(() => {
  const SMALLEST_FORMULA = 0.6; // of its usual size; a longer one must be broken by its author
  const NARROWEST_PROSE = 120; // pixels; in less, a table's sentences have a word to a line

  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;
  const isProse = (cell) => cell.textContent.split(" ").length > 12;
  const isCramped = (cell) => cell.clientWidth > 0 && cell.clientWidth < NARROWEST_PROSE;

  function fitFormula(box) {
    box.style.fontSize = "";
    for (let size = 0.96; size >= SMALLEST_FORMULA - 0.001; size -= 0.04) {
      if (![box, ...box.querySelectorAll("mjx-container")].some(overflows)) return;
      box.style.fontSize = `${size}em`;
    }
  }

  // First smaller type and cells that wrap. Failing that, each row becomes a list.
  function fitTable(table) {
    const box = table.parentElement;
    const prose = [...table.querySelectorAll("td")].filter(isProse);
    const tooWide = () => overflows(box) || overflows(table) || prose.some(isCramped);
    table.classList.remove("tight", "tighter", "stacked");
    for (const step of ["tight", "tighter"]) {
      if (!tooWide()) return;
      table.classList.add(step);
    }
    if (!tooWide()) return;
    labelCells(table);
    table.classList.remove("tight", "tighter");
    table.classList.add("stacked");
  }

  function labelCells(table) {
    if (!table.tHead || table.querySelector(".column-name")) return;
    const names = table.tHead.rows[0].cells;
    for (const cell of table.querySelectorAll("tbody td")) {
      const label = document.createElement("span");
      label.className = "column-name";
      label.append(...names[cell.cellIndex].cloneNode(true).childNodes);
      const value = document.createElement("span");
      value.append(...cell.childNodes);
      cell.append(label, value);
    }
  }

  // Otherwise a line may start with the comma that follows a formula.
  function keepPunctuation(formula) {
    const next = formula.nextSibling;
    const marks = next?.nodeType === Node.TEXT_NODE && next.data.match(/^[.,;:?)]+/);
    if (!marks) return;
    const together = document.createElement("span");
    together.className = "with-punctuation";
    next.data = next.data.slice(marks[0].length);
    formula.replaceWith(together);
    together.append(formula, marks[0]);
  }

  function fit(part) {
    part.querySelectorAll("div.math").forEach(fitFormula);
    part.querySelectorAll("table").forEach(fitTable);
  }

  addEventListener("load", async () => {
    const article = document.querySelector("article");
    if (!article) return; // the search page
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    document.querySelectorAll("article span.math").forEach(keepPunctuation);
    fit(article);
    // A folded part has no width until it is opened.
    document.addEventListener("toggle", (event) => event.target.open && fit(event.target), true);
    // The text's width changes with the window's, and when a sidebar opens or closes.
    let width = article.clientWidth;
    new ResizeObserver(() => {
      if (article.clientWidth !== width) requestAnimationFrame(() => fit(article));
      width = article.clientWidth;
    }).observe(article);
    document.documentElement.classList.add("fitted");
  });
})();
