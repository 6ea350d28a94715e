// Shows the buttons that open a phone's own sheet for sending a message, where there is one.
for (const button of document.querySelectorAll<HTMLElement>('[data-message]')) {
  button.hidden = !navigator.share
  button.addEventListener('click', () => {
    // Closing the sheet is reported as an error.
    navigator.share({ text: button.dataset.message }).catch(() => undefined)
  })
}
