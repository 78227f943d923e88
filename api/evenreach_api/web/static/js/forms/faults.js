// Submits a form and shows each fault beside its field.

import { $, h } from "../dom.js";
import { plainWords } from "../words.js";

export function clearFaults(form) {
  form.querySelectorAll(".fault").forEach((fault) => fault.remove());
  for (const input of form.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-errormessage");
  }
}

/** The message, led by the exact place in the input where the field alone does not say it. */
export function faultText({ field, message, cell }) {
  const text = plainWords(message);
  if (cell) return `Row ${cell[0] + 1}, column ${cell[1] + 1}: ${text}`;
  const [, list, index] = field.match(/^(user|site)s\[(\d+)\]/) ?? [];
  if (list) return `${list === "user" ? "Place" : "Site"} no. ${Number(index) + 1}: ${text}`;
  return field.startsWith("distances.") && field !== "distances.unit" ? `${field}: ${text}` : text;
}

export const errorText = (error) =>
  error.faults?.length ? error.faults.map(faultText).join(" ") : plainWords(error.message);

function fieldFor(form, path) {
  const visible = (name) =>
    [...form.querySelectorAll(`[data-field="${CSS.escape(name)}"]`)].find(
      (field) => !field.closest("[hidden]"),
    );
  if (path === "distances.unit") return visible("input_unit");
  const field = visible(path.replace(/^simulation\./, "").match(/^\w*/)[0]);
  // Places that have no file of their own came from the main one.
  const noFile = field && $("[type=file]", field)?.files.length === 0;
  return noFile && form.elements.distances?.files.length ? visible("distances") : field;
}

export function showFaults(form, faults) {
  clearFaults(form);
  // A form may be sent from elsewhere while it is folded away.
  form.closest("details")?.setAttribute("open", "");
  faults.forEach((fault, index) => {
    const id = `fault-${form.id}-${index}`;
    const note = h("p.fault", { id, role: "alert" }, faultText(fault));
    const field = fieldFor(form, fault.field);
    const submit = $("button.primary", form);
    if (!field) return submit.closest("[hidden]") ? form.append(note) : submit.before(note);
    field.append(note);
    field.closest("details")?.setAttribute("open", "");
    const input = $("input, select", field);
    input?.setAttribute("aria-invalid", "true");
    input?.setAttribute("aria-errormessage", id);
  });
  $("[aria-invalid]", form)?.focus({ preventScroll: true });
  $(".fault", form).scrollIntoView({ block: "center" });
}

export const showError = (form, error) =>
  showFaults(form, error.faults?.length ? error.faults : [{ field: "", message: error.message }]);

/** A fault that the page finds by itself, shown like those of the service. */
export const fieldError = (field, message) =>
  Object.assign(new Error(message), { faults: [{ field, message }] });

export function onSubmit(form, send) {
  const submit = $("button.primary", form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (submit.hasAttribute("aria-disabled")) return;
    const label = submit.textContent;
    clearFaults(form);
    // Unlike `disabled`, this leaves the keyboard's focus where it is.
    submit.setAttribute("aria-disabled", "true");
    submit.textContent = "Sending…";
    try {
      await send();
    } catch (error) {
      showError(form, error);
    } finally {
      submit.removeAttribute("aria-disabled");
      submit.textContent = label;
    }
  });
}
