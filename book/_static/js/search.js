// Ranks the book's sections by BM25, and shows the passage of each that matches best.
(() => {
  const MOST_RESULTS = 30;
  const SNIPPET_WORDS = 45;
  const HEADING_WEIGHT = 4; // a word in a heading counts as so many in the text
  const FORMULA = /\\\(.*?\\\)/g;
  const TOKEN = /(?:\\\(.*?\\\)|\S)+/g; // a word, or a whole formula
  const WORD = /\d+(?:\.\d+)+|[\p{L}\p{N}_]+/gu;

  const stemmer = new Stemmer();
  const known = new Map();

  function stem(word) {
    // British and American spellings meet.
    if (!known.has(word)) known.set(word, stemmer.stemWord(word.replace(/is(?=e|ation|ing)/, "iz")));
    return known.get(word);
  }

  function stems(text) {
    const plain = text.replace(FORMULA, " ").normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    return (plain.match(WORD) ?? []).filter((word) => !stopwords.includes(word)).map(stem);
  }

  const count = (words, term) => words.filter((word) => word === term).length;

  function rank(terms) {
    const entries = SEARCH_INDEX.map((entry) => {
      const [title, paragraphs] = [stems(entry.heading), entry.text.map(stems)];
      const words = paragraphs.flat();
      const counts = terms.map((term) => count(words, term) + HEADING_WEIGHT * count(title, term));
      return { ...entry, title, paragraphs, counts, length: words.length };
    });
    const usualLength = entries.reduce((sum, entry) => sum + entry.length, 0) / entries.length;
    const rarity = terms.map((_, i) =>
      Math.log(1 + entries.length / (0.5 + entries.filter((entry) => entry.counts[i]).length)));
    for (const entry of entries) {
      const damping = 1.5 * (0.7 + 0.3 * entry.length / usualLength);
      const score = entry.counts.reduce((sum, n, i) => sum + rarity[i] * n / (n + damping), 0);
      const inTitle = terms.filter((term) => entry.title.includes(term)).length / terms.length;
      entry.score = entry.weight * score * (1 + inTitle / 2);
      entry.matched = entry.counts.filter(Boolean).length;
    }
    // If no section has all the words, those with the most of them are shown.
    const most = Math.max(1, ...entries.map((entry) => entry.matched));
    return entries.filter((entry) => entry.matched === most).sort((a, b) => b.score - a.score);
  }

  function snippet(entry, terms) {
    // The heading is shown already, so its words count for less. Whole sentences are preferred.
    const worth = (term) => entry.title.includes(term) ? 1 : 2;
    const merit = (words) =>
      terms.reduce((sum, term) => sum + worth(term) * words.includes(term), (words.length > 8) / 2);
    const merits = entry.paragraphs.map(merit);
    const tokens = entry.text[merits.indexOf(Math.max(...merits))].match(TOKEN) ?? [];
    const isMatch = (token) => stems(token).some((word) => terms.includes(word));
    const latest = tokens.length - SNIPPET_WORDS;
    const start = Math.max(0, Math.min(tokens.findIndex(isMatch) - 12, latest));
    const paragraph = element("p", start > 0 ? "… " : "");
    for (const token of tokens.slice(start, start + SNIPPET_WORDS)) {
      paragraph.append(isMatch(token) ? element("mark", token) : token, " ");
    }
    if (start < latest) paragraph.append("…");
    return paragraph;
  }

  function element(tag, ...content) {
    const made = document.createElement(tag);
    made.append(...content);
    return made;
  }

  function result(entry, terms) {
    const link = element("a", entry.heading);
    link.href = document.documentElement.dataset.content_root + entry.url;
    return element("li", link, element("small", entry.page), snippet(entry, terms));
  }

  function status(found, terms) {
    if (!found.length) return "Nothing was found. Try fewer words, or other ones.";
    const how = found[0].matched < terms.length ? " with some of these words" : "";
    const cut = found.length > MOST_RESULTS ? ` Here are the best ${MOST_RESULTS}.` : "";
    return `Found ${found.length} ${found.length === 1 ? "place" : "places"}${how}.${cut}`;
  }

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const field = document.querySelector(".bd-search-container input");
  field.value = query;
  if (!query.trim()) return field.focus();
  const terms = [...new Set(stems(query))];
  const found = rank(terms);
  const list = document.getElementById("search-results");
  list.append(...found.slice(0, MOST_RESULTS).map((entry) => result(entry, terms)));
  document.getElementById("search-status").textContent = status(found, terms);
  MathJax.startup.promise.then(() => MathJax.typesetPromise([list]));
})();
