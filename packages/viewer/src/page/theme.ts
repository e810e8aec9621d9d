const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

/** The theme's value for a CSS variable, for drawing on a canvas. */
export const colour = (name: string): string =>
  getComputedStyle(root).getPropertyValue(`--${name}`);

function setDark(isDark: boolean): void {
  root.dataset.theme = isDark ? "dark" : "light";
  dispatchEvent(new Event("themechange"));
}

/** Follows the system's theme, until `button` flips it. */
export function startTheme(button: HTMLElement): void {
  setDark(prefersDark.matches);
  prefersDark.onchange = () => setDark(prefersDark.matches);
  button.onclick = () => setDark(root.dataset.theme !== "dark");
}
