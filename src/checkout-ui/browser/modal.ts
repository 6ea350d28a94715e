// The modal that `embed.ts` shows on a shop's page. It is styled through the DOM, which a policy
// against inline styles allows, and each element is reset first, against the shop's own styles.

const WORDS: Record<string, [payment: string, close: string, loading: string]> = {
  es: ['Pago', 'Cerrar', 'Cargando…'],
  de: ['Zahlung', 'Schließen', 'Wird geladen…'],
  fr: ['Paiement', 'Fermer', 'Chargement…'],
  pt: ['Pagamento', 'Fechar', 'Carregando…'],
}

const SMALL_SCREEN = '(max-width: 36rem), (max-height: 30rem)'
const DARK = '(prefers-color-scheme: dark)'

export type Modal = {
  frame: HTMLIFrameElement
  /** Shows the frame, which is hidden until its page is known to have loaded. */
  reveal(title: string): void
  remove(): void
}

/** `onDismiss` is called for the close button and for Escape. */
export function showModal(url: string, onDismiss: () => void): Modal {
  const language = navigator.language.slice(0, 2)
  const [title, close, loading] = WORDS[language] ?? ['Payment', 'Close', 'Loading…']
  const dialog = styled('dialog', 'position:fixed;inset:0;display:flex;background:#0e1118a6')
  const card = styled('div', 'display:grid;grid-template:44px 1fr/100%;margin:auto;overflow:hidden')
  const button = styled(
    'button',
    'justify-self:end;width:52px;color:inherit;font:28px/44px system-ui,sans-serif;' +
      'text-align:center;cursor:pointer;outline:revert;outline-offset:-4px',
  )
  const note = styled('p', 'grid-area:2/1;margin:auto;color:inherit;font:16px system-ui,sans-serif')
  const frame = styled('iframe', 'grid-area:2/1;width:100%;height:100%;visibility:hidden')

  dialog.setAttribute('aria-label', title)
  button.setAttribute('aria-label', close)
  note.setAttribute('role', 'status')
  Object.assign(button, { type: 'button', textContent: '×', onclick: onDismiss })
  Object.assign(frame, { src: url, title, allow: 'clipboard-write; payment' })
  note.append(loading)
  card.append(button, note, frame)
  dialog.append(card)
  dialog.addEventListener('close', onDismiss)

  const [small, dark] = [matchMedia(SMALL_SCREEN), matchMedia(DARK)]
  function adapt(): void {
    Object.assign(card.style, {
      width: small.matches ? '100%' : '480px',
      height: small.matches ? '100%' : 'min(860px, 100% - 48px)',
      borderRadius: small.matches ? '0' : '16px',
      background: dark.matches ? '#0e1118' : '#f4f5f8',
      color: dark.matches ? '#e9ebf2' : '#181c27',
      boxShadow: '0 0 0 1px #8884, 0 24px 64px #0006',
    })
  }
  for (const query of [small, dark]) query.onchange = adapt
  adapt()

  const page = document.documentElement.style
  const { overflow } = page
  page.overflow = 'hidden'
  document.body.append(dialog)
  dialog.showModal()

  return {
    frame,
    reveal(pageTitle) {
      frame.title = pageTitle
      if (!note.isConnected) return
      note.remove()
      frame.style.visibility = 'visible'
      frame.focus()
    },
    remove() {
      for (const query of [small, dark]) query.onchange = null
      dialog.removeEventListener('close', onDismiss)
      // Closing it gives the focus back to whatever opened it.
      dialog.close()
      dialog.remove()
      page.overflow = overflow
    },
  }
}

function styled<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  css: string,
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag)
  element.style.cssText = `all:initial;${css}`
  return element
}
