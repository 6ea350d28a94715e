import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Subscription } from '../../client/index.ts'
import { page, Webhooks } from './layout.tsx'
import type { Member } from './records.ts'

const dayOf = (time: string | number): string => new Date(time).toISOString().slice(0, 10)

export function signUpPage(maxNameLength: number): string {
  return page(
    <>
      <h1>Join the Brewing Club</h1>
      <p>
        Signing up starts a free trial, with no card. <a href="/">Back to the shop</a>.
      </p>
      <form class="actions" method="post" action="/members/sign-up">
        <label>
          Your name <input name="name" maxlength={maxNameLength} required />
        </label>
        <button type="submit">Sign up</button>
      </form>
    </>,
  )
}

/** `sandboxNow` is the time in a sandbox that can skip it. */
export function membersPage(member: Member, access: Subscription, sandboxNow?: number): string {
  const { hasAccess, role, status, currentPeriodEnd } = access
  return page(
    <>
      <h1>{hasAccess ? `Welcome, ${member.name}` : 'The club is for subscribers'}</h1>
      <p class="standing">
        Your role is <code>{role}</code> and your status is <code>{status ?? 'null'}</code>.
        {currentPeriodEnd && ` This period ends on ${dayOf(currentPeriodEnd)}.`}
      </p>
      <p>
        <a href="/members/billing">Manage billing</a> or <a href="/">go back to the shop</a>.
      </p>
      {hasAccess && <Recipes role={role} />}
      {sandboxNow !== undefined && <Controls member={member} access={access} now={sandboxNow} />}
      <Webhooks events={member.events} />
      <p>
        <a href="/members">Look again</a> for any that are on their way.
      </p>
      <form class="actions" method="post" action="/members/sign-out">
        <button type="submit">Sign out</button>
      </form>
    </>,
  )
}

function Recipes({ role }: { role: string }): JSX.Element {
  return (
    <>
      <h2>This week's recipe</h2>
      <p>Pour 250 g of water at 94 °C over 15 g of coffee, in three goes, within three minutes.</p>
      {role === 'EXPERT' && (
        <>
          <h2>For experts</h2>
          <p>If it tastes sour, grind two steps finer before you change anything else.</p>
        </>
      )}
    </>
  )
}

function Controls(props: { member: Member; access: Subscription; now: number }): JSX.Element {
  const { member, access, now } = props
  const hasCard = access.stripeSubscriptionId !== null
  return (
    <aside class="sandbox" aria-label="Sandbox">
      <p>
        <strong>Sandbox.</strong> Today is {dayOf(now)}. Skipping moves the clock of the whole demo,
        so open invoices expire. {hasCard && member.hasBrokenCard && 'Your card is set to fail.'}
      </p>
      <form class="actions" method="post">
        <button
          type="submit"
          formaction="/members/sandbox/advance"
          disabled={!access.currentPeriodEnd}
        >
          Skip to the end of the {access.status?.endsWith('trialing') ? 'trial' : 'period'}
        </button>
        <button type="submit" formaction="/members/sandbox/break-card" disabled={!hasCard}>
          Make the card fail
        </button>
        <button type="submit" formaction="/members/sandbox/fix-card" disabled={!hasCard}>
          Fix the card
        </button>
      </form>
    </aside>
  )
}
