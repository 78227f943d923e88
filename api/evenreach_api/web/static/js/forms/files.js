// The drop zones. Each is a real file input stretched over its box, so dropping needs no code.

import { $ } from "../dom.js";
import { number } from "../format.js";
import { fieldError } from "./faults.js";

const LARGEST_TO_PEEK_INTO = 50e6;

const size = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${number(Math.round(bytes / 1e5) / 10)} MB`;

export function setUpFiles(form) {
  for (const zone of form.querySelectorAll(".drop")) {
    const [input, chosen, remove] = ["input", ".chosen", ".remove"].map((part) => $(part, zone));
    const invitation = [...chosen.childNodes];
    const update = () => {
      const [file] = input.files;
      chosen.replaceChildren(...(file ? [`${file.name} · ${size(file.size)}`] : invitation));
      zone.classList.toggle("filled", Boolean(file));
      remove.hidden = !file;
    };
    input.addEventListener("change", update);
    remove.addEventListener("click", () => {
      input.value = "";
      input.dispatchEvent(new Event("change", { bubbles: true }));
      input.focus();
    });
    for (const type of ["dragenter", "dragleave", "drop"]) {
      input.addEventListener(type, () => zone.classList.toggle("over", type === "dragenter"));
    }
  }
}

// A file that misses its zone would otherwise replace the page, and the form with it.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => {
    const files = event.dataTransfer.types.includes("Files");
    if (files && event.target.type !== "file") event.preventDefault();
  });
}

/** Refuse before uploading: a browser that is cut off midway cannot show the service's reason. */
export function checkSize(inputs, limit) {
  const total = inputs.reduce((sum, input) => sum + input.files[0].size, 0);
  if (total <= limit) return;
  const message = `That is ${size(total)}, and this service takes at most ${size(limit)}.`;
  throw fieldError(inputs[0].name, message);
}

/** The request that a file holds, if it is one: its question then goes into the form. */
export async function requestIn(file) {
  if (!file || file.size > LARGEST_TO_PEEK_INTO) return null;
  try {
    const request = JSON.parse(await file.text());
    return ["matrix", "metric", "network"].some((kind) => kind in request.distances)
      ? request
      : null;
  } catch {
    return null;
  }
}
