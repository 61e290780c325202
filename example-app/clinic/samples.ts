import type { Clinic } from './clinic.js'
import { SPECIES } from './model.js'

const CITIES = ['Sampleton', 'Exampleville', 'Test Harbour']
const PETS = ['Biscuit', 'Pepper', 'Noodle', 'Pebble', 'Waffle', 'Clover', 'Button']

/** Fills a new database with enough made-up owners for three pages. */
export function addSamples(clinic: Clinic): void {
  for (let count = 1; count <= 24; count++) {
    const number = String(count).padStart(2, '0')
    clinic.create({
      name: `Sample Owner ${number}`,
      email: `sample${number}@example.com`,
      city: CITIES[count % CITIES.length],
      reminders: count % 4 !== 0,
      pets: Array.from({ length: 1 + (count % 2) }, (_, index) => ({
        name: PETS[(count + index * 3) % PETS.length],
        species: SPECIES[(count + index) % SPECIES.length],
        birthDate: new Date(Date.UTC(2015 + ((count + index) % 9), count % 12, count))
      }))
    })
  }
}
