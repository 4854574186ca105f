import { home } from "../boot.ts";
import { t } from "../i18n/language.ts";

/** Resolves to whether the browser will show notifications, asking the user if it has to. */
export async function allowNotifications(): Promise<boolean> {
  return "Notification" in window && (await Notification.requestPermission()) === "granted";
}

/** Says only that there is something new: a lock screen is no place for a name or a text. */
export async function notify(roomClosed: AbortSignal): Promise<void> {
  if (Notification.permission !== "granted") return;
  const options = { body: t.notification, tag: "mayfly", icon: `${home}icon-192.png` };
  try {
    const shown = new Notification("Mayfly", options);
    shown.onclick = () => {
      window.focus();
      shown.close();
    };
    roomClosed.addEventListener("abort", () => shown.close());
  } catch {
    // Phones show notifications only through a service worker.
    await navigator.serviceWorker.register(`${home}notifier.js`);
    await (await navigator.serviceWorker.ready).showNotification("Mayfly", options);
  }
}
