onbeforeprint = () => document.querySelectorAll("details").forEach(it => (it.open = true));

const view = document.querySelector(".view");
if (view) {
  const bars = [...view.querySelectorAll(".bar")];
  const [finder, list] = ["finder", "picked"].map(id => document.getElementById(id));
  const field = finder.querySelector("input");
  let [picked, middle] = [[], 0.5];

  const pick = order => {
    picked.forEach(it => it.classList.remove("picked"));
    picked = [...document.querySelectorAll(`[data-o~="${order}"]`)];
    picked.forEach(it => it.classList.add("picked"));
    const own = picked.filter(it => it.matches(".bar")).sort((a, b) => a.dataset.at - b.dataset.at);
    view.classList.toggle("picking", own.length > 0);
    const lines = own.map(it => it.querySelector("title").textContent);
    const item = textContent => Object.assign(document.createElement("li"), { textContent });
    list.replaceChildren(...lines.map(item));
    return own[0];
  };
  const show = bar => bar?.scrollIntoView({ block: "nearest", inline: "center" });

  finder.hidden = false;
  field.oninput = () => {
    const id = field.value.trim().toLowerCase();
    show(pick(bars.find(it => it.dataset.id.toLowerCase() === id)?.dataset.o.split(" ")[0]));
  };
  onclick = ({ target }) => {
    const chosen = target.closest("[data-o]");
    if (chosen || view.contains(target)) {
      const bar = pick(chosen?.dataset.o.split(" ")[0]);
      field.value = bar?.dataset.id ?? "";
      if (!view.contains(target) && getSelection().isCollapsed) show(bar);
    }
  };
  // Zooming keeps the same time in the middle.
  view.onscroll = () => (middle = (view.scrollLeft + view.clientWidth / 2) / view.scrollWidth);
  for (const button of document.getElementsByName("zoom")) {
    button.onchange = () => (view.scrollLeft = middle * view.scrollWidth - view.clientWidth / 2);
  }
}
