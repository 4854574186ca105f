import { render } from "preact";
import { App } from "./app.tsx";
import { sweepSavedRooms } from "./device/sweep.ts";
import { followVisualViewport } from "./device/viewport.ts";
import { loadLanguage } from "./i18n/language.ts";
import { followAddress, openRoomId } from "./navigation.ts";

loadLanguage().then(() => {
  followVisualViewport();
  followAddress();
  addEventListener("popstate", followAddress);
  sweepSavedRooms(openRoomId);
  render(<App />, document.getElementById("app") as HTMLElement);
});
