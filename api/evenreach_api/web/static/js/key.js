// The API key: kept for the tab, or for the device if asked, and never put in a link.

import { $ } from "./dom.js";
import { clearFaults, showFaults } from "./forms/faults.js";
import { withStorage } from "./storage.js";

const NAME = "evenreach-key";
const dialog = $("#key-dialog");
const form = $("form", dialog);
const forgetButton = $("#forget-key");

let key = withStorage(() => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME));
let waiting = [];

export const storedKey = () => key;

function keep(value, remember) {
  key = value;
  forgetButton.hidden = !key;
  withStorage(() => {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(NAME);
    if (key) (remember ? localStorage : sessionStorage).setItem(NAME, key);
  });
}

const complain = (message) => showFaults(form, [{ field: "key", message }]);

export function askForKey({ refused }) {
  keep(null);
  clearFaults(form);
  if (!dialog.open) dialog.showModal();
  if (refused) complain("The service does not know that key. Check it and try again.");
  return new Promise((resolve) => waiting.push(resolve));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = form.elements.key.value.trim();
  if (!/^[ -~]+$/.test(typed)) return complain("Enter the key: plain letters, digits and signs.");
  keep(typed, form.elements.remember.checked);
  form.elements.key.value = "";
  dialog.close();
  waiting.forEach((resolve) => resolve());
  waiting = [];
});

// Nothing on the page works without a key, so Escape does not dismiss the question.
dialog.addEventListener("close", () => waiting.length && !dialog.open && dialog.showModal());

forgetButton.hidden = !key;
forgetButton.addEventListener("click", () => {
  keep(null);
  withStorage(() => sessionStorage.clear());
  location.hash = "#/";
  location.reload();
});
