const filter = document.getElementById("filter");
const claims = [...document.querySelectorAll(".claim")].map((element) => ({
  element,
  words: [...element.querySelectorAll("h3, .title, .place")].map((e) => e.textContent).join(" ").toLowerCase(),
}));

function applyFilter() {
  const verdict = filter.elements.verdict.value;
  const wanted = filter.elements.words.value.trim().toLowerCase();
  for (const { element, words } of claims) {
    element.hidden = (verdict !== "" && element.dataset.verdict !== verdict) || !words.includes(wanted);
  }
  const shown = claims.filter(({ element }) => !element.hidden).length;
  filter.elements.shown.value = shown < claims.length ? `${shown} of ${claims.length} shown` : "";
}

filter.hidden = false;
filter.addEventListener("submit", (event) => event.preventDefault());
filter.addEventListener("input", () => {
  const section = document.getElementById("claims");
  const scrolledPast = section.getBoundingClientRect().top < 0;
  applyFilter();
  if (scrolledPast) section.scrollIntoView();
});

// A link must reach its target even when that is folded, or hidden by the filter.
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  const target = link && document.getElementById(link.getAttribute("href").slice(1));
  if (target?.matches("details")) target.open = true;
  if (target?.hidden) {
    filter.reset();
    applyFilter();
  }
});

for (const node of document.querySelectorAll("#graph a")) {
  const edges = document.querySelectorAll(`.edge[data-ends~="${node.getAttribute("href").slice(1)}"]`);
  const pick = (on) => () => edges.forEach((edge) => edge.classList.toggle("picked", on));
  for (const name of ["pointerenter", "focusin"]) node.addEventListener(name, pick(true));
  for (const name of ["pointerleave", "focusout"]) node.addEventListener(name, pick(false));
}

// Paper cannot be clicked, so print everything that is folded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
