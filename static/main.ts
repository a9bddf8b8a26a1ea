/** Takes over the page that the server drew. */
import { h, hydrate } from "preact";
import { App, pageAt } from "../templates/app.ts";
import { type Boot, BOOT_ELEMENT } from "../templates/shell/boot.ts";
import { Store } from "../templates/shell/store.ts";

const boot: Boot = JSON.parse(document.getElementById(BOOT_ELEMENT)!.textContent);
const store = new Store(boot);
await pageAt(store.route.path, store)?.view?.load(store);
hydrate(h(App, { store }), document.getElementById("app")!);
// A view that is drawn later must not start from replies that have grown old.
boot.replies = {};

store.route.follow((path) => pageAt(path, store) !== undefined);
store.connect();
document.documentElement.dataset.ready = "";
