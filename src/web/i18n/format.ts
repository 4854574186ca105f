import { locale, t } from "./language.ts";

const formats = new Map<string, Intl.DateTimeFormat>();

/** Making a format is slow, and a conversation asks for the same one on every row. */
function formatDate(time: number, options: Intl.DateTimeFormatOptions): string {
  const key = JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, options);
  formats.set(key, format);
  return format.format(time);
}

export const formatTime = (time: number): string => formatDate(time, { timeStyle: "short" });
export const formatDay = (time: number): string => formatDate(time, { dateStyle: "full" });
export const formatMoment = (time: number): string =>
  formatDate(time, { dateStyle: "medium", timeStyle: "short" });

/** `m:ss`, or `h:mm:ss` from an hour up. */
export function formatCountdown(seconds: number): string {
  const pad = (part: number): string => String(part).padStart(2, "0");
  const minutes = Math.floor(seconds / 60);
  const head = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${pad(minutes % 60)}`;
  return `${head}:${pad(seconds % 60)}`;
}

function formatUnit(amount: number, unit: string, unitDisplay: "long" | "short"): string {
  return amount.toLocaleString(locale, { style: "unit", unit, unitDisplay, maximumFractionDigits: 1 });
}

/** Such as "10 minutes", in the largest unit that divides it. */
export function formatDuration(seconds: number): string {
  if (seconds % 3600 === 0) return formatUnit(seconds / 3600, "hour", "long");
  if (seconds % 60 === 0) return formatUnit(seconds / 60, "minute", "long");
  return formatUnit(seconds, "second", "long");
}

export function formatSize(bytes: number): string {
  if (bytes < 1024) return formatUnit(bytes, "byte", "long");
  if (bytes < 1024 ** 2) return formatUnit(bytes / 1024, "kilobyte", "short");
  return formatUnit(bytes / 1024 ** 2, "megabyte", "short");
}

/** Without the controls with which a name could reverse its neighbours, or a file hide its extension. */
export function plainLabel(label: string): string {
  return label.replace(/[\u202a-\u202e\u2066-\u2069]/g, "").replace(/[\p{Cc}\u2028\u2029]/gu, " ");
}

export function formatName(name: string): string {
  return plainLabel(name).trim() || t.unknownName;
}

/** A name for the middle of a sentence, where it keeps its own direction. */
export function isolate(name: string): string {
  return `\u2068${formatName(name)}\u2069`;
}

export function formatNames(names: string[]): string {
  return new Intl.ListFormat(locale).format(names.map(isolate));
}
