// Keeps the device's status up to date, and says so plainly when it cannot.
"use strict";
const live = document.getElementById("live");

async function refresh() {
  try {
    if (document.hidden) return;
    const answer = await fetch(live.dataset.source, { signal: AbortSignal.timeout(5000) });
    if (answer.status === 401) location.reload(); // The device has restarted.
    if (!answer.ok) throw new Error(answer.statusText);
    const fresh = document.createElement("div");
    fresh.innerHTML = await answer.text();
    // Before it is shown, or the picture would flicker.
    await Promise.race([fresh.querySelector("img")?.decode(), new Promise((_, fail) => setTimeout(fail, 5000))]);
    live.replaceChildren(...fresh.childNodes);
    document.getElementById("lost").hidden = true;
  } catch {
    document.getElementById("lost").hidden = false;
  } finally {
    setTimeout(refresh, 1000);
  }
}
setTimeout(refresh, 1000);
