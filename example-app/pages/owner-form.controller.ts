import {
  BindingResult,
  Controller,
  GetMapping,
  Model,
  ModelAndView,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RedirectAttributes,
  RequestMapping,
  RequestParam,
  t
} from 'fastify-web-mvc'
import { Clinic, ConflictError } from '../clinic/clinic.js'
import { MAX_PETS, OwnerForm } from '../clinic/forms.js'
import { Owner, SPECIES } from '../clinic/model.js'

/** `rows` has, for each row of pets to show, its index in the form object. An index past the end gives a blank row. */
const formPage = (rows: number[], model: object = {}, status = 200) =>
  new ModelAndView('owners/form', { rows, ...model }, status)

const rowsOf = ({ pets }: { pets: unknown[] }) => [...pets.keys()]

/** One form for a new owner and for a stored one. It needs no script: each button is told apart by the parameter that it sends. */
@Controller()
@RequestMapping(['/owners/new', '/owners/{owner}/edit'])
export class OwnerFormController {
  constructor(private readonly clinic: Clinic) {}

  /** Runs before each handler below. `revision` is that of the owner as the visitor first saw it. */
  @ModelAttribute()
  prepare(model: Model, @PathVariable({ required: false }) owner?: Owner, revision?: string) {
    model.addAttribute('owner', owner).addAttribute('revision', revision ?? owner?.revision)
    model.addAttribute('species', SPECIES).addAttribute('maxPets', MAX_PETS)
  }

  @GetMapping()
  open(@PathVariable({ required: false }) owner?: Owner) {
    return formPage(owner ? rowsOf(owner) : [0], { ownerForm: owner ?? new OwnerForm() })
  }

  /** The BindingResult lets the method run while the form is unfinished. */
  @PostMapping({ params: 'addPet' })
  addPet(form: OwnerForm, result: BindingResult) {
    return formPage([...rowsOf(form), form.pets.length])
  }

  @PostMapping({ params: 'removePet' })
  removePet(
    form: OwnerForm,
    result: BindingResult,
    @RequestParam('removePet', t.integer) removed: number
  ) {
    return formPage(rowsOf(form).filter((row) => row !== removed))
  }

  @PostMapping()
  save(
    form: OwnerForm,
    result: BindingResult,
    redirect: RedirectAttributes,
    @PathVariable({ required: false }) owner?: Owner,
    revision?: string
  ) {
    const showErrors = (status: number) =>
      formPage(rowsOf(form), { showErrors: true, revision: owner?.revision }, status)

    if (owner && revision !== owner.revision)
      result.reject(
        'stale',
        'Someone has changed this owner since you opened the form. Save again to overwrite that.'
      )
    if (result.hasErrors()) return showErrors(422)
    try {
      const saved = owner ? this.clinic.update(owner, form) : this.clinic.create(form)
      redirect.addAttribute('id', saved.id).addFlashAttribute('notice', `Saved ${saved.name}.`)
      return 'redirect:/owners/{id}'
    } catch (error) {
      if (!(error instanceof ConflictError)) throw error
      result.rejectValue(error.field, 'conflict', error.problem)
      return showErrors(409)
    }
  }
}
