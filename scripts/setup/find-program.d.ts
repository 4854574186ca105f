export function findProgram(setting: "REDIS_SERVER" | "CHROMIUM" | "NGINX"): string | undefined;
