// What `embed.ts`, on a shop's page, and `frame.ts`, inside its modal, say to each other.

/** Sent each time the frame has loaded a page, so that the page learns the shop's origin. */
export type Greeting = { tillwatch: 'hello' }

export type FrameMessage =
  | { tillwatch: 'ready'; url: string; title: string }
  | { tillwatch: 'status'; status: string; invoiceId: string }
  /** With a `url`, the shop's page is to go there. */
  | { tillwatch: 'close'; url?: string }
