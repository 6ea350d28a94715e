import type { JSX } from 'hono/jsx/jsx-runtime'
import { QrCode } from '../../../checkout-ui/qr-code.tsx'
import { Refusal } from '../../../core/errors.ts'
import { parse } from '../../../server/run-route.ts'
import { MIN_PASSWORD_LENGTH, password } from '../../../server/schemas/people.ts'
import {
  changePassword,
  disableSecondFactor,
  enableSecondFactor,
  offeredSecret,
  type Self,
} from '../../../services/accounts/own-account.ts'
import { describeSecret } from '../../../services/accounts/second-factor.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { ROLES } from '../../parts/roles.ts'
import { Badge, Copyable } from '../../parts/values.tsx'
import type { DashboardRequest } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'

const NO_ACCOUNT = 'You signed in with an API key, which has no password.'
const OTHERS_ENDED = 'Your other sign-ins have ended.'

function selfOf({ signIn: { id, person } }: DashboardRequest): Self {
  if (!person) throw new Refusal('forbidden', NO_ACCOUNT)
  return { id, person }
}

export const accountScreen: Screen = {
  path: '/account',
  async show(request) {
    const { person } = request.signIn
    const { name, rights } = ROLES[request.role]
    const title = 'Your account'
    if (!person) {
      const advice = 'For an account of your own, ask an owner to invite you.'
      return {
        title,
        subtitle: `${name}: ${rights}`,
        body: (
          <Panel>
            <Empty icon="key" title={NO_ACCOUNT}>
              {advice}
            </Empty>
          </Panel>
        ),
      }
    }
    const secret = describeSecret(offeredSecret(request.context, selfOf(request)), person.email)
    return {
      title,
      subtitle: `${person.email} · ${name}: ${rights}`,
      body: (
        <div class="narrow stack">
          <Panel
            title="Second step"
            hint="Signing in also asks for a code from an authenticator app, so that a stolen password is not enough."
            actions={
              person.sealedTotpSecret ? (
                <Badge status="on" tone="success" />
              ) : (
                <Badge status="off" />
              )
            }
          >
            {person.sealedTotpSecret ? <SwitchOff /> : <SwitchOn {...secret} />}
          </Panel>
          <Panel title="Password">
            <ActionForm action="password" submit="Change password" needs="look">
              <CurrentPassword />
              <Field
                name="newPassword"
                label="New password"
                hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
                type="password"
                autocomplete="new-password"
                minlength={MIN_PASSWORD_LENGTH}
                required
              />
            </ActionForm>
          </Panel>
        </div>
      ),
    }
  },
  actions: {
    async password(request, form) {
      const next = parse(password, form.exact('newPassword'), 'newPassword')
      await changePassword(request.context, selfOf(request), form.exact('password'), next)
      return { notice: `Your password is changed. ${OTHERS_ENDED}` }
    },
    async enable(request, form) {
      await enableSecondFactor(
        request.context,
        selfOf(request),
        form.exact('password'),
        form.text('code') ?? '',
      )
      return { notice: `The second step is on. ${OTHERS_ENDED}` }
    },
    async disable(request, form) {
      await disableSecondFactor(request.context, selfOf(request), form.exact('password'))
      return { notice: `The second step is off. ${OTHERS_ENDED}` }
    },
  },
  permissions: { password: 'look', enable: 'look', disable: 'look' },
}

function CurrentPassword(): JSX.Element {
  return (
    <Field
      name="password"
      label="Current password"
      type="password"
      autocomplete="current-password"
      required
    />
  )
}

function SwitchOn({ uri, text }: { uri: string; text: string }): JSX.Element {
  return (
    <>
      <div class="enrol">
        <QrCode text={uri} label="QR code for an authenticator app" />
        <div class="stack">
          <p>
            Scan this code with an authenticator app. If the app is on this device,{' '}
            <a href={uri}>open it</a>, or type this key into it:
          </p>
          <Copyable value={text} label="Authenticator key" />
        </div>
      </div>
      <ActionForm action="enable" submit="Switch it on" needs="look">
        <Field
          name="code"
          label="Code from the app"
          inputmode="numeric"
          autocomplete="one-time-code"
          maxlength={10}
          required
        />
        <CurrentPassword />
      </ActionForm>
    </>
  )
}

function SwitchOff(): JSX.Element {
  return (
    <div class="actions">
      <ActionDialog
        action="disable"
        label="Switch it off"
        title="Switch the second step off"
        submit="Switch off"
        tone="danger"
        needs="look"
      >
        <CurrentPassword />
      </ActionDialog>
    </div>
  )
}
