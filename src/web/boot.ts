import type { PageBoot } from "../protocol/model.ts";

/** What the server wrote into the page. */
export const boot: PageBoot = JSON.parse(document.getElementById("boot")?.textContent ?? "{}");

/** The lobby's address, with the base path and a slash at the end. */
export const home: string = document.baseURI;

/** Browsers have WebCrypto only on HTTPS and localhost. */
export const canEncrypt: boolean = Boolean(crypto.subtle);
