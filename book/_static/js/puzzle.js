// The welcome page's puzzle. Its cell supplies the stages, the budget and the best design.
addEventListener("DOMContentLoaded", () => {
  const puzzle = document.querySelector(".puzzle");
  if (!puzzle) return;
  const { stages, budget, best } = JSON.parse(puzzle.dataset.problem);
  const start = stages.map(() => 1);
  let counts = [...start];

  const stageReliability = (stage, count) => 1 - (1 - stage.reliability) ** count;
  const reliabilityOf = (design) => stages.reduce((r, stage, i) => r * stageReliability(stage, design[i]), 1);
  const costOf = (design) => stages.reduce((cost, stage, i) => cost + stage.cost * design[i], 0);
  const shown = (probability) => probability.toFixed(4);

  puzzle.innerHTML = `
    <div class="stages">${stages.map(() => `
      <div class="stage" role="group">
        <div class="wire"><div class="units" aria-hidden="true"></div></div>
        <b></b><small></small>
        <div><button type="button" data-step="-1">−</button><span class="count"></span>
          <button type="button" data-step="1">+</button></div>
      </div>`).join("")}
    </div>
    <div class="totals" aria-live="polite">
      <label>Cost <output></output> <meter max="${budget}"></meter></label>
      <label>Reliability <output></output> <meter></meter></label>
      <p class="verdict"></p>
    </div>
    <button type="button" class="compare">Compare with the optimum</button>
    <button type="button" class="reset">Start again</button>`;
  const columns = [...puzzle.querySelectorAll(".stage")];
  const verdict = puzzle.querySelector(".verdict");

  const canChange = (i, step) => counts[i] + step >= 1 && costOf(counts) + step * stages[i].cost <= budget;
  const isOptimal = () => reliabilityOf(counts) >= reliabilityOf(best) - 1e-12;

  function draw() {
    columns.forEach((column, i) => {
      column.querySelector(".units").innerHTML = `<div><span>${stages[i].reliability}</span></div>`.repeat(counts[i]);
      column.querySelector(".count").textContent = counts[i];
      // Not `disabled`, which would take the keyboard's focus away.
      column.querySelectorAll("button").forEach((button) =>
        button.setAttribute("aria-disabled", !canChange(i, Number(button.dataset.step))));
    });
    const [cost, reliability] = puzzle.querySelectorAll("output");
    const [costMeter, reliabilityMeter] = puzzle.querySelectorAll("meter");
    cost.textContent = `${costMeter.value = costOf(counts)} of ${budget}`;
    reliability.textContent = shown(reliabilityMeter.value = reliabilityOf(counts));
    if (isOptimal()) verdict.textContent = "✓ This is the optimum: no design within the budget is more reliable.";
    else if (stages.some((_, i) => canChange(i, 1))) verdict.textContent = "Press + to add a unit in parallel.";
    else verdict.textContent = "The money is spent, but a better design exists.";
  }

  columns.forEach((column, i) => {
    const { name, cost } = stages[i];
    column.setAttribute("aria-label", name);
    column.querySelector("b").textContent = name;
    column.querySelector("small").textContent = `costs ${cost}`;
    for (const button of column.querySelectorAll("button")) {
      const step = Number(button.dataset.step);
      button.setAttribute("aria-label", `${step > 0 ? "Add" : "Remove"} a ${name}`);
      button.addEventListener("click", () => {
        if (canChange(i, step)) {
          counts[i] += step;
          draw();
        } else {
          verdict.textContent = step > 0 ? `Another ${name} would exceed the budget.` : "Each stage needs one unit.";
        }
      });
    }
  });
  puzzle.querySelector(".compare").addEventListener("click", () => {
    const units = stages.map(({ name }, i) => `${best[i]} ${name}${best[i] > 1 ? "s" : ""}`).join(", ");
    verdict.textContent = `The optimum is ${units}, with reliability ${shown(reliabilityOf(best))}. ` +
      `Yours has ${shown(reliabilityOf(counts))}.`;
  });
  puzzle.querySelector(".reset").addEventListener("click", () => {
    counts = [...start];
    draw();
  });
  draw();
});
