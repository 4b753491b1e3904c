// What JavaScript adds to the console. Every page and every form works without it.
(() => {
  const typing = (element) => element?.matches("input, select, textarea");

  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.altKey || typing(event.target)) return;
    event.preventDefault();
    document.getElementById("find").focus();
  });

  // A second press would be refused, and its refusal would hide the first one's answer.
  for (const form of document.querySelectorAll("form[method=post]")) {
    form.addEventListener("submit", (event) => {
      if (form.ariaBusy) event.preventDefault();
      form.ariaBusy = "true";
    });
    addEventListener("pageshow", () => (form.ariaBusy = null));
  }

  // Puts a fresh copy of one part of the page in place, unless that would disturb its reader.
  function renew(part, fresh) {
    const details = part.querySelectorAll("details");
    fresh.querySelectorAll("details").forEach((each, n) => (each.open = details[n]?.open ?? false));
    const selection = getSelection();
    if (part.isEqualNode(fresh) || (!selection.isCollapsed && selection.containsNode(part, true))) return;
    const focused = part.contains(document.activeElement) ? document.activeElement : null;
    if (typing(focused)) return;
    const alike = (within) => [...within.querySelectorAll(focused.localName)]
      .filter((each) => each.getAttribute("href") === focused.getAttribute("href"));
    const twin = focused && (alike(fresh)[alike(part).indexOf(focused)] ?? alike(fresh)[0]);
    // If what had the focus has gone, the part itself keeps the reader's place.
    if (focused && !twin) fresh.tabIndex = -1;
    part.replaceWith(fresh);
    if (focused) (twin ?? (fresh.hidden ? document.getElementById("main") : fresh)).focus({ preventScroll: true });
  }

  const seconds = document.querySelector("[data-refresh]")?.dataset.refresh;
  let timer;
  async function refresh() {
    clearTimeout(timer);
    if (document.hidden) return;
    const stale = document.getElementById("stale");
    try {
      const answer = await fetch(location.href, { signal: AbortSignal.timeout(20_000) });
      if (!answer.ok) throw new Error(answer.statusText);
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      for (const part of document.querySelectorAll("[data-live]")) {
        renew(part, page.getElementById(part.id));
      }
      stale.hidden = true;
    } catch {
      stale.hidden = false;
    }
    clearTimeout(timer);
    timer = setTimeout(refresh, seconds * 1000);
  }
  if (seconds) {
    timer = setTimeout(refresh, seconds * 1000);
    document.addEventListener("visibilitychange", refresh);
  }
})();
