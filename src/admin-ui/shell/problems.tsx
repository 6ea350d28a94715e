import type { Refusal } from '../../core/errors.ts'
import { Callout, Empty, Panel } from '../parts/blocks.tsx'
import { renderDocument, type Screen } from './layout.tsx'
import { Brand, MerchantLinks } from './navigation.tsx'

export function problemScreen({ code, message }: Refusal): Screen {
  return {
    title: code === 'not_found' ? 'Not found' : 'That did not work',
    body: (
      <Panel>
        <Empty icon="alert" title={message} />
      </Panel>
    ),
  }
}

export function chooseMerchantScreen(): Screen {
  return {
    title: 'Choose a merchant',
    subtitle: 'This page belongs to one merchant. What you change is audited under your name.',
    body: (
      <Panel>
        <MerchantLinks />
      </Panel>
    ),
  }
}

/** For when not even the frame can be shown. */
export function renderFailure(root: string, refusal: Refusal | undefined): string {
  return renderDocument(
    root,
    'That did not work',
    <main class="alone">
      <Brand />
      <h1>That did not work</h1>
      <Callout tone="danger">
        {refusal?.message ?? 'The server could not finish this request. Its log has the cause.'}
      </Callout>
      <a href={`${root}/dashboard`}>Back to the dashboard</a>
    </main>,
  )
}
