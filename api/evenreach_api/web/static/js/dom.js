// Small helpers for building the page. Strings always become text nodes, never markup.

export const $ = (selector, root = document) => root.querySelector(selector);

/** h("a.quiet", {href}, "text"). Attributes named on… are listeners; false and null are skipped. */
export function h(tagAndClasses, attributes = {}, ...children) {
  const [tag, ...classes] = tagAndClasses.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

export const linkButton = (label, onclick, key) =>
  button(label, onclick, { class: "link", "data-key": key });

export const option = (value, words, chosen) =>
  h("option", { value, selected: value === chosen }, words);

/** A row of buttons of which one is pressed. `choices` are [value, label]. */
export const segments = (choices, chosen, choose) =>
  choices.map(([value, label]) =>
    button(label, () => choose(value), {
      "aria-pressed": String(value === chosen),
      "data-key": value,
    }),
  );

/** An entry of a <dl>. */
export const fact = (label, ...value) => h("div", {}, h("dt", {}, label), h("dd", {}, value));

export const quiet = (text) => h("span.quiet", {}, text);

/** Replace an element's children. Keyboard focus passes to the new child with the same data-key. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  if (focused) $(`[data-key="${CSS.escape(focused)}"]`, element)?.focus({ preventScroll: true });
  return element;
}

/** Fill an element, and hide it if that leaves it empty. */
export function show(element, ...children) {
  element.hidden = !fill(element, children).hasChildNodes();
}

export const fromTemplate = (id) =>
  document.importNode($(`#${id}`).content.firstElementChild, true);

/** Resolves after the time, or at once when the signal is aborted. */
export function sleep(milliseconds, signal) {
  return new Promise((resolve) => {
    const wake = () => {
      signal.removeEventListener("abort", wake);
      resolve();
    };
    signal.addEventListener("abort", wake);
    setTimeout(wake, milliseconds);
  });
}

export function onResize(element, signal, listener) {
  const observer = new ResizeObserver(() =>
    requestAnimationFrame(() => signal.aborted || listener()),
  );
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}
