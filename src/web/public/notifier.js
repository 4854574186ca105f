// The service worker through which phones show notifications. It caches nothing and sees no request.
self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  const pages = self.clients.matchAll({ type: "window", includeUncontrolled: true });
  event.waitUntil(pages.then((open) => open.find(({ url }) => url.includes("/room/"))?.focus()));
});
