// What the page remembers in the browser.

/** A browser that is set to block site data throws on any use of storage. */
export function withStorage(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

/** These two last until the tab closes. */
export const recall = (name) =>
  withStorage(() => JSON.parse(sessionStorage.getItem(`evenreach-${name}`)));
export const remember = (name, value) =>
  withStorage(() => sessionStorage.setItem(`evenreach-${name}`, JSON.stringify(value)));
