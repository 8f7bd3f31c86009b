// Judges the "Check your answer" fields that `textbook/answers.py` puts into the exercises.
(() => {
  const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/;

  // Every number that the text may mean: "1,250" is 1.25 to some readers, and 1250 to others.
  function readings(typed) {
    const text = typed.replace(/[⁻⁰¹²³⁴-⁹]+/, "^$&").normalize("NFKC").toLowerCase()
      .replace(/\s/g, "").replace(/−/g, "-").replace(/[x×*·]10\^\(?(-?\d+)\)?/, "e$1");
    if (text.endsWith("%")) return readings(text.slice(0, -1)).map((number) => number / 100);
    if (/^[^/]+\/[^/]+$/.test(text)) {
      const [above, below] = text.split("/").map(readings);
      return above.flatMap((a) => below.map((b) => a / b));
    }
    const forms = [text.replace(",", ".")];
    if (/^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) forms.push(text.replaceAll(",", ""));
    if (/^-?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/.test(text)) forms.push(text.replaceAll(".", "").replace(",", "."));
    return forms.filter((form) => DECIMAL.test(form)).map(Number);
  }

  // The field's own unit may follow the number, also in short: "h" for "hours".
  function withoutUnit(input) {
    const [, number, unit] = input.value.trim().match(/^(.*\d)\s*(\p{L}.*)$/u) ?? [];
    return unit && input.dataset.unit.startsWith(unit.toLowerCase()) ? number : input.value;
  }

  function verdict(input) {
    const expected = JSON.parse(input.dataset.value);
    const [right, notYet] = [["right", "✓ Right"], ["not-yet", "✗ Not yet"]];
    if (!input.value.trim()) return ["", ""];
    if (Array.isArray(expected)) {
      const typed = input.value.replace(/\band\b|[()[\]{},;]/g, " ").trim().split(/\s+/);
      if (!typed.every((text) => /^\d+$/.test(text))) return ["unread", "Type whole numbers, as in 4, 5, 6"];
      return typed.map(Number).join() === expected.join() ? right : notYet;
    }
    const numbers = readings(withoutUnit(input));
    if (!numbers.length) return ["unread", "Type just the number"];
    const within = Number(input.dataset.within) + 1e-12 * Math.abs(expected); // for rounding
    const isRight = (number) => Math.abs(number - expected) <= within;
    const isRounded = (number) => [2, 3, 4].some((digits) =>
      Math.abs(expected.toPrecision(digits) / number - 1) < 1e-12);
    if (numbers.some(isRight)) return right;
    if (numbers.some(isRounded)) return ["not-yet", "✗ Not yet: give more digits"];
    const mayBePercent = expected < 1 && !input.dataset.unit && !input.value.includes("%");
    if (mayBePercent && numbers.some((n) => n > 1 && isRight(n / 100))) {
      return ["not-yet", "✗ Not yet: a percentage needs its % sign"];
    }
    return notYet;
  }

  function show(input, [kind, text]) {
    const output = input.nextElementSibling;
    output.className = kind;
    output.textContent = text;
  }

  addEventListener("submit", (event) => {
    if (!event.target.matches("form.answers")) return;
    event.preventDefault();
    const inputs = [...event.target.querySelectorAll("input")];
    inputs.forEach((input) => show(input, verdict(input)));
    if (inputs.every((input) => !input.value.trim())) show(inputs[0], ["unread", "Type your answer first"]);
  });
  addEventListener("input", (event) => {
    if (event.target.matches("form.answers input")) show(event.target, ["", ""]);
  });
})();
