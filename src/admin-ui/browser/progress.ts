const ASK_EVERY_MS = 3_000
/** A page that was left open stops asking. */
const MAX_ASKS = 400

const here = location.pathname + location.search
const shown = stateIn(document)

function stateIn(page: Document): string | undefined {
  return page.querySelector<HTMLElement>('[data-progress]')?.dataset.progress
}

/** Follows `ReloadOnChange`, so that a payout or a refund is seen to arrive. */
export async function followProgress(): Promise<void> {
  if (shown === undefined) return
  for (let asks = 0; asks < MAX_ASKS; ) {
    await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS))
    if (document.hidden || isInUse()) continue
    asks++
    // Not `reload`, which would post a refused form again.
    if ((await hasChanged().catch(() => false)) && !isInUse()) return location.replace(here)
  }
}

/** `:is` forgives a browser that does not know popovers. */
function isInUse(): boolean {
  return document.querySelector(':is(dialog[open], :popover-open, form[aria-busy])') !== null
}

async function hasChanged(): Promise<boolean> {
  const response = await fetch(here)
  if (!response.ok) return false
  return stateIn(new DOMParser().parseFromString(await response.text(), 'text/html')) !== shown
}
