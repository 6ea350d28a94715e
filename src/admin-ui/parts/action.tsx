import { randomUUID } from 'node:crypto'
import type { Child, PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows, type Permission } from '../../core/permissions.ts'
import { Callout } from './blocks.tsx'
import { Checkbox, Field, FormContext } from './fields.tsx'
import { type PageState, usePage } from './page-context.ts'
import { Restricted } from './restricted.tsx'
import { Prose } from './trouble.tsx'

type FormProps = PropsWithChildren<{
  /** One of the page's actions. */
  action: string
  /** Tells apart the forms of one action on a page, and is posted as `subject`. */
  subject?: string
  submit: string
  /** By default, `manage`. Whoever lacks it is shown who has it, in place of the form. */
  needs?: Permission
  tone?: 'primary' | 'danger' | 'plain'
  /** Asks for a `reason`. */
  reason?: boolean
  /** The words of a box that must be ticked. The action checks it with `requireConfirmation`. */
  confirm?: string
  hasFile?: boolean
  /** Beside the submit button. */
  otherButton?: Child
}>

function useRefusal({ action, subject }: FormProps): PageState['refused'] {
  const { refused } = usePage()
  return refused?.action === action && refused.subject === subject ? refused : undefined
}

/** Posts to its own page. Each rendering has its own idempotency key, and so acts only once. */
export function ActionForm(props: FormProps): JSX.Element {
  const { action, subject, submit, tone = 'primary', reason, confirm, hasFile, children } = props
  const { href, path, query, csrfToken, viewer } = usePage()
  const refused = useRefusal(props)
  const { needs = 'manage' } = props
  if (!allows(viewer.role, needs)) return <Restricted needs={needs} label={submit} />
  return (
    <form
      class="form"
      method="post"
      action={href(path, query)}
      enctype={hasFile ? 'multipart/form-data' : undefined}
      autocomplete="off"
    >
      <input type="hidden" name="_csrf" value={csrfToken} />
      <input type="hidden" name="_key" value={randomUUID()} />
      <input type="hidden" name="_action" value={action} />
      {subject && <input type="hidden" name="subject" value={subject} />}
      <FormContext.Provider value={{ refused }}>
        {children}
        {reason && <Field name="reason" label="Reason" maxlength={500} required />}
        {confirm && <Checkbox name="confirmation" label={confirm} required />}
      </FormContext.Provider>
      <div class="buttons">
        {props.otherButton}
        <button type="submit" class={tone}>
          {submit}
        </button>
      </div>
    </form>
  )
}

type DialogProps = FormProps & {
  /** On the button that opens it. */
  label: string
  title?: string
  explanation?: Child
  isProminent?: boolean
}

/** A button that opens a form. It is a popover, which needs no script, and is open after a refusal. */
export function ActionDialog(props: DialogProps): JSX.Element {
  const { label, title = label, explanation, isProminent, ...form } = props
  const { href, path, query } = usePage()
  const refused = useRefusal(form)
  const id = randomUUID()
  const close = refused ? (
    <a class="button" href={href(path, query)}>
      Close
    </a>
  ) : (
    <button type="button" popovertarget={id} popovertargetaction="hide">
      Close
    </button>
  )
  return (
    <Restricted needs={form.needs ?? 'manage'} label={label}>
      <button type="button" class={isProminent ? 'primary' : undefined} popovertarget={id}>
        {label}
      </button>
      <dialog id={id} aria-label={title} {...(refused ? { open: true } : { popover: 'auto' })}>
        <h2>{title}</h2>
        {explanation && <p class="muted">{explanation}</p>}
        {refused && (
          <Callout tone="danger">
            <p>
              <Prose text={refused.message} />
            </p>
          </Callout>
        )}
        <ActionForm {...form} otherButton={close} />
      </dialog>
    </Restricted>
  )
}
