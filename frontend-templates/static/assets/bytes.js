export const UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

/** Three significant digits, as the server writes them. */
export function bytes(value) {
  if (value == null) return "–";
  const unit = Math.max(0, Math.floor(Math.log2(value) / 10));
  return `${+(value / 1024 ** unit).toPrecision(3)} ${UNITS[unit]}`;
}
